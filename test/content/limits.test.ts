import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { Document } from '../../src/content/entries/document.js';
import { stateFromDocument } from '../../src/views/xml/state/request-state.js';
import { stateFromPairs } from '../../src/views/xml/state/pairs.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const TABLES = `${'|a'.repeat(250)}|\n${'|-'.repeat(250)}|\n${'a\n'.repeat(250)}\n`.repeat(12);
const ALIASES = Array.from({ length: 30 }, (_, at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}]\n`).join('');

const documentOf = (name: string, text: string) =>
  new Document(name, { source: { name, text }, lastModified: new Date(0) }, false);

test.each([
  ['tables with short rows', 'a.md', TABLES, /tokens/],
  ['a long reference used often', 'a.md', `[a]: /${'x'.repeat(9000)}\n\n${'[a] '.repeat(2000)}`, /HTML/],
  ['lazy lines in deep quotes', 'a.md', `${'>'.repeat(90)}${'a\n'.repeat(5000)}`, /steps/],
  ['aliases of aliases', 'a.md', `---\na0: &a0 []\n${ALIASES}---\n`, /aliases/],
  ['an alias in its own anchor', 'a.yaml', 'a: &a [*a]', /nested/],
  ['deep YAML', 'a.yaml', '['.repeat(101) + ']'.repeat(101), /nested/],
  ['long YAML', 'a.yaml', '- a\n'.repeat(30_000), /tokens/],
  ['deep JSON', 'a.json', '['.repeat(50_000) + ']'.repeat(50_000), /nested/],
])('%s: refused', (_what, name, text, message) => {
  const document = documentOf(name, text);
  expect(() => [document.data, document.printable]).toThrow(message);
});

test('a long, dense table and many equal headings are within the limits', () => {
  const text = `|a|b|c|\n|-|-|-|\n${'|1|2|3|\n'.repeat(3000)}\n${'# a\n'.repeat(3000)}`;
  expect(String(documentOf('a.md', text).printable)).toContain('id="a-2999"');
});

test('a key that is written twice is a mistake', () => {
  expect(() => documentOf('a.yaml', 'a:\n  b: 1\n  b: 2\n').data).toThrow(/unique/);
});

test('a state cannot repeat a long name', () => {
  const name = 'a'.repeat(50_000);
  expect(() => stateFromPairs([[`${name}[5000]`, '']])).toThrow(/path of more/);
  expect(() => stateFromDocument(`<state><${name}>${'<b/>'.repeat(4000)}</${name}></state>`)).toThrow(/path of more/);
});

test('an entry past a limit fails alone, and put refuses one', async () => {
  const site = await siteWith({
    ...configWith('<repository name="content"><write-allowed>true</write-allowed></repository>'),
    ...pageWith('#foreach($e in $content.find({"search": "a"}))[$e.path:$e.summary:$e.body]#end'),
    'pages/bad.xml': '<page/>',
    'templates/basic.txt': '$content.get("bad.md")',
    'pages/post.xml': '<page><page-action name="Post"/></page>',
    'actions/Post.ts': `export default ({ site }) => site.getRepository('content').put('new.md', { body: ${JSON.stringify(TABLES)} });`,
    'content/bad.md': TABLES,
    'content/good.md': 'A post',
  });
  expect((await site.get('/post.html')).status).toBe(413);
  const list = await site.get('/');
  expect(list.body).toContain('[bad.md::]');
  expect(list.body).toContain('[good.md:A post:<p>A post</p>');
  expect(list.body).not.toContain('new.md');
  const own = await site.get('/bad.txt');
  expect(own.status).toBe(500);
  expect(own.body).toMatch(/bad\.md:1[^]*tokens|tokens[^]*bad\.md:1/);
});

test('generated text and a plain 5 MB page fit in a 256 MB heap', { timeout: 100_000 }, async () => {
  const script = fileURLToPath(new URL('visitor-text-fuzz.js', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ['--max-old-space-size=256', script], {
    timeout: 90_000,
  });
  expect(JSON.parse(stdout)).toMatchObject({
    outcomes: expect.arrayContaining(['read', 'content-too-complex', 'invalid-state']),
    summary: expect.stringContaining('A plain paragraph'),
  });
});
