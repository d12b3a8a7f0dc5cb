// Models of three hosts. Cloudflare's follows its pages "Serving Pages" and "Redirects". What each host does with slashes
// and `.html` is as measured in github.com/slorber/trailing-slash-guide.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith } from '../support/site.js';

type Step = { file: string } | { to: string } | undefined;

function hostsOver(folder: string) {
  const has = (file: string) => existsSync(folder + file) && statSync(folder + file).isFile();
  const fileAt = (file: string): Step => (has(file) ? { file } : undefined);
  const lines = has('/_redirects') ? readFileSync(`${folder}/_redirects`, 'utf8').trim().split('\n') : [];
  const noSlash = (url: string) => url.replace(/\/$/, '');

  function byRule(url: string, normal = (it: string) => it): Step {
    for (const [from, to] of lines.map((line) => line.split(' '))) {
      const source = normal(from)
        .replaceAll('.', '\\.')
        .replace(/:(\w+)/g, '(?<$1>[^/]+)')
        .replace('*', '(?<splat>.*)');
      const match = new RegExp(`^${source}$`).exec(normal(url));
      if (match) return { to: to.replace(/:([a-z]+)/g, (_, name) => match.groups![name]) };
    }
  }
  const github = (url: string): Step =>
    url.endsWith('/')
      ? fileAt(`${url}index.html`)
      : (fileAt(url) ?? fileAt(`${url}.html`) ?? (has(`${url}/index.html`) ? { to: `${url}/` } : undefined));
  const withoutSlash = (url: string): Step =>
    url.endsWith('/') && has(`${noSlash(url)}.html`) ? { to: noSlash(url) } : undefined;
  // A file wins over a rule, and a rule matches with and without the last slash.
  const netlify = (url: string): Step => withoutSlash(url) ?? github(url) ?? byRule(url, noSlash);
  // A rule wins over a file.
  const cloudflare = (url: string): Step =>
    byRule(url) ??
    (url.endsWith('.html') && has(url)
      ? { to: url.replace(/(?<=\/)index\.html$|\.html$/, '') }
      : (github(url) ?? withoutSlash(url)));

  const refreshOf = (file: string) =>
    /http-equiv="refresh" content="0; url=(.*?)"/.exec(readFileSync(folder + file, 'utf8'))?.[1];
  const browse = (host: (url: string) => Step, url: string, hops = 0): string => {
    const step = host(url);
    if (!step || hops > 10) return step ? 'loop' : 'missing';
    const next = 'to' in step ? step.to : refreshOf(step.file);
    return next ? browse(host, next, hops + 1) : (step as { file: string }).file;
  };
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => `/${name}`)
    .filter(has);
  return {
    real: files.filter((file) => !/^\/[._]/.test(file) && !refreshOf(file)),
    stubs: files.filter(refreshOf),
    ruled: lines.map((line) => line.split(' ')[0].replace(/:\w+|\*/g, 'a')),
    /** The file at which a browser ends on GitHub Pages, Netlify and Cloudflare Pages. */
    endsOf: (url: string) => [github, netlify, cloudflare].map((host) => browse(host, url)),
  };
}

async function checkedExport(cwd: string) {
  const { code, stderr } = await runCommand(['build'], { cwd });
  expect(code, stderr).toBe(0);
  const hosts = hostsOver(path.join(cwd, 'dist'));
  expect(hosts.real.length).toBeGreaterThan(3);
  for (const file of hosts.real)
    for (const url of [file, file.replace(/(?<=\/)index\.html$/, '')])
      expect(hosts.endsOf(url), url).toEqual([file, file, file]);
  for (const url of [...hosts.stubs, ...hosts.ruled]) expect(hosts.endsOf(url), url).not.toContain('loop');
  return { ...hosts, stderr };
}

test.each(['basic', 'blog', 'docs'])(
  'every file of the %s starter is reached on each host',
  async (starter) => {
    const cwd = folderWith({});
    await runCommand(['init', ...(starter === 'basic' ? [] : ['--starter', starter])], { cwd });
    expect((await checkedExport(cwd)).stubs).toEqual([]);
  },
  60_000,
);

test('redirects lead to their pages, and neither loop nor hide a file', async () => {
  const redirects = [
    ['/flat', '/flat.html'],
    ['/team/', '/team.html'],
    ['/old', '/about/'],
    ['/docs/:name', '/docs/:name.html'],
    ['/p/:name', '/:name/'],
  ].map(([from, to]) => `<redirect from="${from}" to="${to}"/>`);
  const { endsOf, stderr } = await checkedExport(
    folderWith({
      ...configWith(
        `<route path="/docs/a.html" page="/about.html"/>${redirects.join('')}<repository name="content"><urls/></repository>`,
      ),
      'pages/default.xml': '<page/>',
      'templates/basic.html': '$!page.entry.body',
      'content/index.md': 'Home',
      'content/about.md': '---\naliases: [/about.html, /us.html]\n---\nAbout',
      'static/flat.html': 'Flat',
      'static/team.html': 'Team',
    }),
  );
  const about = '/about/index.html';
  for (const url of ['/old', '/old/', '/us.html', '/about']) expect(endsOf(url), url).toEqual([about, about, about]);
  for (const url of ['/about.html', '/p/about']) expect(endsOf(url), url).toEqual(['missing', about, about]);
  expect(new Set(endsOf('/flat'))).toEqual(new Set(['/flat.html']));
  expect(new Set(endsOf('/team/'))).toEqual(new Set(['/team.html']));
  expect(stderr).toContain('/about.html redirects only on a host that reads _redirects');
  expect(stderr).toContain('/docs/:name is a redirect that would hide /docs/a.html');
});
