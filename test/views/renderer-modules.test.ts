import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { project } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const manual = readFileSync(path.join(project, 'docs/reference/renderers.md'), 'utf8');
const LIQUID: Record<string, string> = Object.fromEntries(
  [...manual.matchAll(/^`([\w./-]+)`\n\n```\w*\n([^]*?)^```/gm)].map(([, name, content]) => [name, content]),
);
const withRenderer = (code: string, settings = '') => ({
  ...configWith(`<view-renderer module="R"/>${settings}`),
  'services/R.ts': code,
});

test("the manual's Liquid site runs, and passes check", async () => {
  const site = await siteWith(LIQUID);
  expect(await site.text('/')).toBe('<h1>Cats &amp; dogs</h1>\n<p>You are at /INDEX.HTML.</p>\n\n');
  expect(await checkSite(site.folder)).toEqual([]);
});

test('Markdown with front matter reaches the engine as it was written, and missing content is a 404', async () => {
  const site = await siteWith({
    ...LIQUID,
    'pages/default.xml': LIQUID['pages/index.xml'],
    'content/a.md': '---\ntitle: A\nmerge: true\n---\n## {{ page.title }} #if $x',
  });
  expect(await site.text('/a.html')).toMatch(/^<h1>A<\/h1>\n<h2[^>]*>A #if \$x<\/h2>/);
  expect((await site.get('/b.html')).status).toBe(404);
});

test('untrusted content is not run', async () => {
  const site = await siteWith({
    ...LIQUID,
    ...configWith('<view-renderer module="Liquid"/><repository name="content" trusted="false"/>'),
  });
  expect(await site.text('/')).toContain('{{ page.path | upcase }}');
});

test('a template is compiled once, and again when it or the module changes', async () => {
  const counting = (mark: string) => `let count = 0;
    export default { compile: (source) => { const n = ++count; return async () => '${mark}' + source + n; } };`;
  const site = await siteWith({ ...pageWith('a'), ...withRenderer(counting('<')) });
  expect([await site.text('/'), await site.text('/')]).toEqual(['<a1', '<a1']);
  site.writeNow({ 'templates/basic.html': 'b' });
  expect(await site.text('/')).toBe('<b2');
  site.writeNow({ 'services/R.ts': counting('>') });
  expect(await site.text('/')).toBe('>b1');
});

test.each([
  ['export default () => 1;', /services\/R\.ts:1:1 .*\(not-a-view-renderer\)/],
  ['export default { compile: () => 1 };', /services\/R\.ts:1:1 .*\(not-a-view-renderer\)/],
  ['export default { compile: () => () => 1 };', /services\/R\.ts:1:1 .*\(not-a-view-renderer\)/],
  [
    `export default { compile() { throw Object.assign(new Error('bad tag'), { line: 2 }); } };`,
    /templates\/basic\.html:2:1 bad tag \(view-renderer-failed\)/,
  ],
  ['export default { compile: () => () => new Promise(() => {}) };', /basic\.html:1:1 .*\(view-renderer-timed-out\)/],
])('%s is an error with a place', async (code, report) => {
  const site = await siteWith({ ...pageWith('one\ntwo'), ...withRenderer(code, '<limits action-seconds="1"/>') });
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toMatch(report);
});

test("a module takes the place of JPublish's renderer class, and check finds it missing", async () => {
  const site = await siteWith({ ...pageWith('#if'), ...configWith('<view-renderer classname="a.B" module="R"/>') });
  expect((await checkSite(site.folder)).map(({ code, line }) => [code, line])).toEqual([
    ['view-renderer-not-found', 2],
  ]);
});

test('untrusted HTML is safe to print raw', async () => {
  const site = await siteWith({
    ...LIQUID,
    ...configWith('<view-renderer module="Liquid"/><repository name="content" trusted="false"/>'),
    'content/index.html': '<script>x</script>',
  });
  expect(await site.text('/')).toContain('&lt;script&gt;x&lt;/script&gt;');
});

test('a mistake in Liquid is reported at its line, counting the front matter', async () => {
  const site = await siteWith({ ...LIQUID, 'content/index.html': '---\ntitle: A\n---\nfine\n{% foo %}' });
  await site.get('/');
  expect(site.logText).toContain('content/index.html:5:1 ');
});
