import { existsSync, readFileSync, rmSync, statSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { buildSite } from '../../src/publish/export/build-site.js';
import { withSite } from '../../src/cli/with-site.js';
import { folderWith, writeFiles, type Files } from '../support/folder.js';
import { configWith } from '../support/site.js';

function siteToBuild(files: Files, config = '') {
  const folder = folderWith({
    ...configWith(`<site-url>https://club.example</site-url>${config}`),
    'pages/default.xml': '<page/>',
    'templates/basic.html': '$content.get($page.Path)',
    'content/index.html': 'Home',
    ...files,
  });
  const at = (name: string): string => path.join(folder, 'dist', name);
  return {
    folder,
    at,
    read: (name: string) => (existsSync(at(name)) ? readFileSync(at(name), 'utf8') : undefined),
    build: () => withSite(folder, { production: true, reportsFailures: true }, (site) => buildSite(site, at(''))),
  };
}

test('only files whose bytes changed are written again', async () => {
  const site = siteToBuild({ 'content/a.html': 'old', 'static/same.txt': 'same', 'static/b.txt': 'old' });
  const names = ['index.html', 'same.txt', 'a.html', 'b.txt'];
  await site.build();
  for (const name of names) utimesSync(site.at(name), 1, 1);
  writeFiles(site.folder, { 'content/a.html': 'new', 'static/b.txt': 'new' });
  await site.build();
  expect(names.filter((name) => statSync(site.at(name)).mtimeMs === 1000)).toEqual(['index.html', 'same.txt']);
  expect([site.read('a.html'), site.read('b.txt')]).toEqual(['new', 'new']);
});

test('links are found through <base>, og:image and inline styles', async () => {
  const site = siteToBuild({
    'content/index.html': `<base href="/deep/"><a href="page.html">a</a><meta property="og:image" content="/og.png">
      <meta name="description" content="/words"><p style="background: url('/inline.png')">
      <style>p { background: url(sheet.png) }</style>`,
  });
  const { problems } = await site.build();
  const targets = problems.map(({ target }) => target);
  expect(targets.sort()).toEqual(['/deep/page.html', '/deep/sheet.png', '/inline.png', '/og.png']);
});

test('an alias is not written when it, or its page, is guarded', async () => {
  const site = siteToBuild(
    {
      'actions/Guard.ts': `export default () => ({ redirect: '/' });`,
      'content/members/plan.md': '---\naliases: [/plan.html]\n---\nSecret',
      'content/open.md': '---\naliases: [/members/open.html, /earlier.html]\n---\nOpen',
    },
    '<path-action path="/members/*" name="Guard"/><repository name="content"><urls/></repository>',
  );
  await site.build();
  expect([site.read('plan.html'), site.read('members/open.html')]).toEqual([undefined, undefined]);
  expect(site.read('earlier.html')).toContain('url=/open/');
  expect(site.read('_redirects')).toContain('/earlier.html /open/ 301\n');
  expect(site.read('_redirects')).not.toMatch(/members|plan/);
});

test('a redirect never replaces a real page', async () => {
  const site = siteToBuild(
    { 'static/news/index.html': 'News', 'content/a.md': '---\naliases: [/news, /news/index.html, /b.html]\n---\nA' },
    '<repository name="content"><urls/></repository>',
  );
  await site.build();
  expect(site.read('news/index.html')).toBe('News');
  expect(site.read('_redirects')).toContain('/b.html /a/ 301');
  expect(site.read('_redirects')).not.toContain('/news');
});

test("a site's own _redirects is kept", async () => {
  const site = siteToBuild({ 'static/_redirects': '/a /b\n' }, '<redirect from="/old.html" to="/index.html"/>');
  await site.build();
  expect(site.read('_redirects')).toBe('/a /b\n');
  expect(site.read('old.html')).toContain('url=/index.html');
});

test('of the dotfiles, only those for a static host are copied', async () => {
  const names = ['.htaccess', '.nojekyll', 'docs/.htaccess', '.env', '.htpasswd', '.git/config', 'docs/.env'];
  const site = siteToBuild(Object.fromEntries([...names, 'docs/a.txt'].map((name) => [`static/${name}`, 'text'])));
  await site.build();
  expect(names.filter((name) => site.read(name))).toEqual(['.htaccess', '.nojekyll', 'docs/.htaccess']);
});

test('a file can become a folder, and a file again', async () => {
  const site = siteToBuild({});
  for (const name of ['notes.txt', 'notes.txt/a.txt', 'notes.txt']) {
    rmSync(path.join(site.folder, 'static'), { recursive: true, force: true });
    writeFiles(site.folder, { [`static/${name}`]: name });
    expect((await site.build()).problems).toEqual([]);
    expect(site.read(name)).toBe(name);
  }
});
