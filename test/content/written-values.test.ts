import fc from 'fast-check';
import { parse, stringify } from 'smol-toml';
import { expect, test } from 'vitest';
import { readToml } from '../../src/content/entries/toml.js';
import { formatMessage } from '../../src/java/formats/message-format.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const shown = async (template: string, path: string, text: string) =>
  (await siteWith({ ...pageWith(`#set($e = $content.entry("${path}"))${template}`), [`content/${path}`]: text })).text(
    '/',
  );

test.each([
  '---\ntitle: 1.10\nslug: 1e3\ntags: [2.50, 2024-01-01, 7]\nprice: 1.10\n---\n',
  '+++\ntitle = 1.10\nslug = 1e3\ntags = [2.50, 2024-01-01,\n 7]\nprice = 1.10\n+++\n',
  '{\n"title": 1.10, "slug": 1e3, "tags": [2.50, "2024-01-01", 7], "price": 1.10\n}\n',
])('names are text as written in %j', async (text) => {
  expect(await shown('$e.title $e.slug $e.tags $e.tags[2].length() $e.price', 'a.md', text)).toBe(
    '1.10 1e3 [2.50, 2024-01-01, 7] 1 1.1',
  );
});

test.each([
  ['a.yaml', 'name: a\n2024: b\n007: c\n2023: d', '$e.data'],
  ['a.json', '{"name": "a", "2024": "b", "007": "c", "2023": "d"}', '$e.data'],
  ['a.toml', '[years.1]\nname = "a" # 5 = [\n2024 = "b"\n007 = "c"\n"2023" = "d"', '$e.data.years.get("1")'],
  ['a.toml', 'rows = [{ name = "a", 2024 = "b", 007 = "c", 2023 = "d" }]', '$e.data.rows[0]'],
  ['a.csv', 'name,2024,007,2023\na,b,c,d', '$e.data[0]'],
])('%s keeps the order of its keys (%#)', async (path, text, map) => {
  expect(await shown(`${map} <script>x = ${map}</script>`, path, text)).toBe(
    '{name=a, 2024=b, 007=c, 2023=d} <script>x = {"name":"a","2024":"b","007":"c","2023":"d"}</script>',
  );
});

test('TOML is otherwise read as its library reads it', () => {
  const text = fc.string({ unit: fc.constantFrom(...'"\'\\#=[]{},.\n 1a') });
  const { table } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, text, fc.integer(), fc.array(tie('value'), { maxLength: 3 }), tie('table')),
    table: fc.dictionary(fc.oneof(text, fc.nat(20).map(String), fc.constant('title')), tie('value'), { maxKeys: 4 }),
  }));
  const property = fc.property(table, (data) => {
    const toml = stringify(data);
    expect(readToml({ name: 'a.toml', text: toml }, 'invalid-data', true)).toEqual(parse(toml));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ['roses', '[roses]'],
  ['hot dogs, Peas,peas,', '[hot dogs][Peas]'],
  ['["Washington, D.C.", 007]', '[Washington, D.C.][007]'],
  ['', ''],
])('tags and categories: %s', async (written, list) => {
  const template = '#foreach($t in $e.tags)[$t]#end #foreach($t in $e.categories)[$t]#end $e.tags.size()';
  expect(await shown(template, 'a.md', `---\ntags: ${written}\nCategories: ${written}\n---\n`)).toBe(
    `${list} ${list} ${list.split('[').length - 1}`,
  );
});

test('spellings that share a page are one tag', async () => {
  const site = await siteWith({
    ...pageWith(
      '$content.find({}).tagCounts $content.find({"tag": "OPEN SOURCE"}).total $content.find({"where": {"tags": "Open-Source"}}).total',
    ),
    'content/a.md': '---\ntags: [Open Source, open-source, C]\n---\n',
    'content/b.md': '---\ntags: open source, C++\n---\n',
    'content/c.md': '---\ntags: Open Source\n---\n',
  });
  expect(await site.text('/')).toBe('{Open Source=3, C=1, C++=1} 3 3');
});

test.each([
  ["d'{0} et d'{1}", "d'A et d'B"],
  ["d'{0}, c'est l'ami", "d'A, c'est l'ami"],
  ["'{0} is {1}", "'A is B"],
  ["{0}'s and {1}'s", "A's and B's"],
  ["'{0}' is {0}", '{0} is A'],
  ["'{'{0}'}' ''{1}''", "{A} 'B'"],
  ["a'{'b'}'c", 'a{b}c'],
  ["{2,choice,0#d'{0}|1#l'{1}}", "l'B"],
])('the message %s is %s', (pattern, text) => expect(formatMessage(pattern, ['A', 'B', 1], 'fr')).toBe(text));

test('broken front matter shows its error at the address that its other lines give, until it is mended', async () => {
  const post = (title: string, more = '') => `---\ntitle: ${title}\ndate: 5 Mar 2024\nslug: "rust"\n${more}---\nText`;
  const site = await siteWith(
    {
      ...configWith('<repository name="content"><urls pattern="/:year/:slug/"/></repository>'),
      'pages/default.xml': '<page/>',
      'templates/basic.html': '$content.get($page.path)',
      'content/a.md': post('Rust: a story'),
    },
    { production: true },
  );
  expect((await site.get('/2024/rust/')).status).toBe(500);
  site.writeNow({ 'content/a.md': post('Rust: a story', 'draft: true\n') });
  expect((await site.get('/2024/rust/')).status).toBe(404);
  site.writeNow({ 'content/a.md': post('Rust') });
  expect(await site.text('/2024/rust/')).toContain('Text');
});
