import { readdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const OWN = { 'pages/default.xml': '<page><title>Plain</title></page>' };
const LAYOUT = { ...OWN, 'templates/basic.html': '$page.Title|$content.get($page.Path)' };
const WRITABLE = configWith('<repository name="content"><write-allowed>true</write-allowed></repository>');

test('Markdown answers for HTML, with its title, tables and anchors, and is not run', async () => {
  const text = '\ufeff---\r\ntitle: A & B\r\n---\r\n## Été?\r\n## Été\r\n$page.Path\r\n\r\n|a|\r\n|-|\r\n|1|';
  const site = await siteWith({ ...LAYOUT, 'content/a.md': text, 'content/b.md': 'md', 'content/b.html': 'html' });
  const page = await site.text('/a.html');
  expect(page).toContain('A &amp; B|<h2 id="été">Été?</h2>\n<h2 id="été-1">Été</h2>\n<p>$page.Path</p>');
  expect(page).toContain('<td>1</td>');
  expect(await site.text('/b.html')).toBe('Plain|html');
});

test("an action's title beats the entry's", async () => {
  const site = await siteWith({
    ...LAYOUT,
    'pages/a.xml': '<page><page-action name="Title"/></page>',
    'actions/Title.ts': 'export default ({ page }) => { page.title = `${page.title}!`; };',
    'content/a.html': '---\ntitle: Own\n---\n$page.Path',
  });
  expect(await site.text('/a.html')).toBe('Own!|/a.html');
});

test("merged Markdown keeps its headings, and a visitor's text stays text", async () => {
  const text = '---\nmerge: true\n---\n#set($q = $request.getParameter("q"))\n## Hi $page.PageName ##\n\n$q';
  const site = await siteWith({ ...LAYOUT, 'content/a.md': text });
  expect(await site.text('/a.html?q=<i>*x*[a](/b)')).toBe(
    'Plain|<h2 id="hi-a">Hi a</h2>\n<p>&lt;i&gt;*x*[a](/b)</p>\n',
  );
});

test.each(['---\nA notice\n---\nText', '--- so ---', '---\n<b>a: [</b>\n---\n', '---\nno end'])(
  'content that only starts with dashes is content: %j',
  async (text) => {
    const site = await siteWith({ ...LAYOUT, 'content/a.html': text });
    expect(await site.text('/a.html')).toBe(`Plain|${text}`);
  },
);

test('an entry has its front matter, an encoded URL and a summary; JSON and YAML are data', async () => {
  const site = await siteWith({
    ...configWith('<base-path>/shop</base-path>'),
    ...pageWith(
      '#set($e = $content.entry("/é 1.html"))$e.path $e.url $e.by $e.summary $dateUtilities.format($e.date, "d MMM") ' +
        '$content.entry("a.json").price $content.entry("b.yaml").data[1] $content.exists("../config.xml")',
    ),
    'content/é 1.md': '---\nby: <b>\ndate: 2024-03-01\n---\n# Head\n\nOne *two*.\n\nThree',
    'content/a.json': '{"price": 3}',
    'content/b.yaml': '- x\n- y',
  });
  expect(await site.text('/shop/')).toBe('é 1.md /shop/%C3%A9%201.html &lt;b&gt; One two. 1 Mar 3 y false');
});

test('broken front matter fails its own page at its line, and is only a warning for queries', async () => {
  const site = await siteWith({
    ...LAYOUT,
    'content/index.html': '$content.find({"under": "n"})',
    'content/n/good.md': 'fine',
    'content/n/bad.md': '---\ntitle: x\nby: a: b\n---\n',
  });
  expect(await site.text('/')).toBe('Plain|[n/good.md]');
  expect(site.log).toContainEqual(expect.objectContaining({ code: 'invalid-front-matter', line: 3 }));
  expect(await site.get('/n/bad.html')).toMatchObject({ status: 500, body: expect.stringContaining('n/bad.md:3') });
});

test.each([
  [false, 200, '[n/a.md] [n/a.md]'],
  [true, 404, '[] []'],
])('a draft, with production %s, answers %i', async (production, status, found) => {
  const index = '$content.find({"under": "n"}) $content.list("n")';
  const files = { ...LAYOUT, 'content/n/a.md': '---\ndraft: true\n---\n', 'content/index.html': index };
  const site = await siteWith(files, { production });
  expect((await site.get('/n/a.html')).status).toBe(status);
  expect(await site.text('/')).toBe(`Plain|${found}`);
});

test.each([
  '$content.get("PATH")',
  '$content.get("PATH", false)',
  '#parse("repository:content://PATH")',
  '#evaluate($content.get("PATH"))',
  '#evaluate("<hr>$content.entry(\'PATH\').body")',
])('untrusted content is never run, and prints escaped: %s', async (template) => {
  const text = '---\nmerge: true\n---\n<script> #set($x = 1) \\\\$page.Path [a](javascript:b) [c](/d "$page.Path")';
  const site = await siteWith({
    ...WRITABLE,
    ...pageWith(['a.html', 'b.md'].map((path) => template.replace('PATH', path)).join('')),
    'content/a.html': text,
    'content/b.md': text,
  });
  const page = await site.text('/');
  expect(page.split('&lt;script&gt; #set($x = 1) \\')).toHaveLength(3);
  expect(page).not.toMatch(/index\.html|href="javascript/);
});

const siteRunning = (code: string, config = WRITABLE) =>
  siteWith({
    ...config,
    ...pageWith('$result', 'txt'),
    'content/keep.txt': '',
    'pages/index.xml': '<page><page-action name="Run"/></page>',
    'actions/Run.ts': `export default async ({ site, context }) => {
      const content = site.getRepository('content');
      context.put('result', JSON.stringify(await (async () => { ${code} })().catch((error) => error.code)));
    };`,
  });

test('what is put cannot become front matter, shows at once, and leaves no other file', async () => {
  const site = await siteRunning(`
    await content.find();
    await content.put('x/y/a.txt', { by: 'a\\n---\\ndraft: true', day: '2024-03-01', body: '---\\ntitle: x\\n---\\n' });
    await content.put('x/y/b.txt', { body: '---\\ntitle: x\\n---\\n' });
    return (await content.find({ under: 'x' })).map(({ data, body }) => [data, body, typeof data.day]);`);
  expect(JSON.parse(await site.text('/index.txt'))).toEqual([
    [{ by: 'a\n---\ndraft: true', day: '2024-03-01' }, '---\ntitle: x\n---\n', 'object'],
    [{}, '---\ntitle: x\n---\n', 'undefined'],
  ]);
  expect(readdirSync(`${site.folder}/content/x/y`)).toEqual(['a.txt', 'b.txt']);
});

test.each([
  ['../a.txt', 'path-outside-repository'],
  ['link/new/a.txt', 'path-outside-repository'],
  ['.git/config', 'invalid-path'],
  ['keep.txt/a.txt', 'file-unwritable'],
])('%s cannot be written', async (path, code) => {
  const site = await siteRunning(`await content.put('${path}', 'x');`);
  const outside = folderWith({});
  symlinkSync(outside, `${site.folder}/content/link`);
  expect(await site.text('/index.txt')).toBe(`"${code}"`);
  expect(readdirSync(outside)).toEqual([]);
});

test('writing needs write-allowed', async () => {
  const site = await siteRunning(`await content.remove('keep.txt');`, {});
  expect(await site.text('/index.txt')).toBe('"repository-read-only"');
});

test('on a dynamic page, content named by a parameter gives the title, or a 404', async () => {
  const site = await siteWith({
    'pages/p/[id].xml': '<page><content name="main" path="products/${params.id}.html"/></page>',
    'pages/q.xml': '<page><content name="main" path="products/${request.id}.html"/></page>',
    'templates/basic.html': '$page.Title $main',
    'content/products/a.html': '---\ntitle: A\n---\nbody',
    'content/secret.html': 'secret',
  });
  expect([await site.text('/p/a.html'), await site.text('/q.html?id=a')]).toEqual(['A body', 'A body']);
  for (const path of ['/p/b.html', '/q.html?id=b', '/q.html?id=../secret', '/q.html?id=%00']) {
    expect((await site.get(path)).status).toBe(404);
  }
});
