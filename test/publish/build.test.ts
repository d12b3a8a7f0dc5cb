import { readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith, writeFiles } from '../support/folder.js';
import { configWith } from '../support/site.js';

async function build(folder: string) {
  const result = await runCommand(['build', '--out', 'dist'], { cwd: folder });
  const out = path.join(folder, 'dist');
  const files = readdirSync(out, { recursive: true, encoding: 'utf8' }).filter((name) =>
    /^[^.].*\.\w+$|CNAME/.test(name),
  );
  return { ...result, files: files.sort(), read: (name: string) => readFileSync(path.join(out, name), 'utf8') };
}

const SITE = {
  ...configWith(`<site-url>https://club.example/</site-url><path-action path="/members/*" name="Guard"/>
    <repository name="content"><private path="quiet/*"/></repository>`),
  'actions/Guard.ts': `export default () => ({ redirect: '/' });`,
  'pages/default.xml': '<page/>',
  'pages/feed.xml': '<page><template>feed</template></page>',
  'pages/404.xml': '<page><template>plain</template></page>',
  'pages/products/[id].xml': '<page><template>plain</template></page>',
  'templates/basic.html': '$content.get($page.Path)',
  'templates/basic.wml': '$content.get($page.Path)',
  'templates/plain.html': '$!params.id',
  'templates/feed.rss': '$urlUtilities.absolute("/news/a.html") $urlUtilities.buildStandard("/")',
  'content/index.html': `<a href="products/7.html">7</a> <a href='/gone.html#top'>x</a> <a href=/members/>m</a>
    <a href="/news/a.html?page=2&amp;b">2</a> <a href="/quiet/q.html">q</a> <a href="https://other.example/x">o</a>
    <!-- <a href="/comment.html"> --><form method="POST"></form>`,
  'content/index.wml': 'wml',
  'content/news/a.md': '# A',
  'content/news/é b.md': 'B',
  'content/news/draft.md': '---\ndraft: true\n---\nDraft',
  'content/quiet/q.md': 'Q',
  'content/members/index.html': 'secret',
  'static/members/plan.txt': 'secret',
  'static/site.css': 'a { background: url("lost.png") }',
  'static/.env': 'secret',
};

test('a build writes what a stranger can reach, and says what is broken or needs a server', async () => {
  const { code, files, stderr, read } = await build(folderWith(SITE));
  expect(files).toEqual([
    '404.html',
    'feed.rss',
    'index.html',
    'index.wml',
    'news/a.html',
    'news/é b.html',
    'products/7.html',
    'quiet/q.html',
    'site.css',
    'sitemap.xml',
  ]);
  expect(read('feed.rss')).toBe('https://club.example/news/a.html https://club.example/');
  expect([...read('sitemap.xml').matchAll(/<loc>https:\/\/club.example(.*?)</g)].map(([, url]) => url)).toEqual([
    '/',
    '/news/a.html',
    '/news/%C3%A9%20b.html',
    '/products/7.html',
  ]);
  expect(stderr.match(/Broken link: .*/g)?.sort()).toEqual([
    'Broken link: /index.html links to /gone.html',
    'Broken link: /site.css links to /lost.png',
  ]);
  expect(stderr).toContain('/index.html has a form');
  expect(stderr).toContain('/news/a.html is linked to with the query ?page=2&b');
  expect(stderr).toContain('/members/index.html redirects to /, and was left out');
  expect(code).toBe(0);
});

test('each language is written under its own name, and the base path is not a folder', async () => {
  const { files, read, stderr } = await build(
    folderWith({
      ...configWith('<locales>en de-CH</locales><base-path>/club</base-path>'),
      'pages/index.xml': '<page/>',
      'templates/basic.html': '$page.Locale <a href="$request.ContextPath/">home</a>',
    }),
  );
  expect(files).toEqual(['index.html', 'index_de_CH.html', 'sitemap.xml']);
  expect(read('index_de_CH.html')).toMatch(/^de-CH/);
  expect(read('sitemap.xml')).toContain('<loc>http://localhost/club/</loc>');
  expect(stderr.trim()).toMatch(/^There is no <site-url>.*$/);
});

test('a broken page fails the build at its line, and the other pages are written', async () => {
  const { code, files, stderr } = await build(folderWith({ ...SITE, 'content/bad.html': '\n#if(' }));
  expect([code, files.includes('index.html'), files.includes('bad.html')]).toEqual([1, true, false]);
  expect(stderr).toContain('Error in /bad.html:\ncontent/bad.html:2:');
});

test('a second build removes what the first wrote, and nothing else', async () => {
  const folder = folderWith(SITE);
  await build(folder);
  writeFiles(folder, { 'dist/CNAME': 'club.example' });
  rmSync(path.join(folder, 'content/news'), { recursive: true });
  const { files } = await build(folder);
  expect(files).toContain('CNAME');
  expect(readdirSync(path.join(folder, 'dist'))).not.toContain('news');
});

test('a folder that no build made is left alone', async () => {
  const { code, files, stderr, read } = await build(folderWith({ ...SITE, 'dist/index.html': 'mine' }));
  expect([code, files, read('index.html')]).toEqual([1, ['index.html'], 'mine']);
  expect(stderr).toContain('output-not-ours');
});

test('--strict --json names each problem, and redirects are written without replacing a page', async () => {
  const cwd = folderWith({
    ...configWith('<redirect from="/old" to="/"/><redirect from="/p/:id" to="/q/:id"/><locales>en fr</locales>'),
    'pages/index.xml': '<page/>',
    'templates/basic.html': '<a href="index.html#lost">$nothing</a>',
    'templates/basic.json': '{',
  });
  const { code, stdout } = await runCommand(['build', '--strict', '--json'], { cwd });
  const read = (name: string) => readFileSync(path.join(cwd, 'dist', name), 'utf8');
  const kinds = new Set((JSON.parse(stdout) as { kind: string }[]).map(({ kind }) => kind));
  expect([code, ...[...kinds].sort()]).toEqual([1, 'dead-anchor', 'not-well-formed', 'unresolved-reference']);
  expect(read('_redirects')).toBe('/old / 301\n/p/:id /q/:id 301\n');
  expect(read('old/index.html')).toContain('content="0; url=/"');
  expect(read('index_fr.html')).toContain('href="index_fr.html#lost"');
});

test('the 404 page is rendered once however many links are broken, and its actions still redirect', async () => {
  const { stderr, read } = await build(
    folderWith({
      ...configWith('<site-url>https://club.example/</site-url>'),
      'pages/404.xml': '<page><template>missing</template><page-action name="Old"/></page>',
      'actions/Old.ts': `export default ({ request, context }) => {
        context.put('witness', { get seen() { console.error('rendered the 404 page'); return 'Missing'; } });
        if (request.getRequestURI() === '/old.html') return { redirect: '/' };
      };`,
      'templates/missing.html': '$witness.seen',
      'static/index.html': '<a href="a.html">a</a> <a href="b.html">b</a> <a href="old.html">old</a>',
    }),
  );
  expect(read('404.html')).toBe('Missing');
  expect(stderr.match(/rendered the 404 page/g)).toHaveLength(1);
  expect(stderr.match(/(?<=Broken link: .* to ).*/g)).toEqual(['/a.html', '/b.html']);
  expect(stderr).toContain('/old.html redirects to /');
});
