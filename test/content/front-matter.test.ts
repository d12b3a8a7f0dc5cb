import { expect, test } from 'vitest';
import { Document } from '../../src/content/entries/document.js';
import { configWith, pageWith, siteWith } from '../support/site.js';
import { dateProblemsIn } from '../../src/content/entries/field-problems.js';

const read = (path: string, text: string, isTrusted = true): Document =>
  new Document(path, { source: { name: path, text }, lastModified: new Date() }, isTrusted);

test.each([
  ['a.md', '---\nopens: 2024-3-5\n---\n'],
  ['a.md', '---\nopens: "2024-03-05"\n---\n'],
  ['a.md', '+++\nopens = 2024-03-05\n+++\n'],
  ['a.toml', 'opens = "2024/03/05"'],
  ['a.json', '[{ "opens": "2024-03-05" }]'],
  ['a.yaml', '- opens: 2024/3/5'],
  ['a.csv', 'name,opens\nRex,2024-3-5'],
])('a date is a date however it was written: %s %j', (path, text) => {
  const [{ opens }] = [read(path, text).data].flat();
  expect(opens).toBeInstanceOf(Date);
  expect(String(opens)).toBe('2024-03-05');
});

test('a date under any key can be asked for as it was written, and can be part of an address', async () => {
  const site = await siteWith({
    ...pageWith('#foreach($it in $content.find({"where": {"opens": "2024/3/5"}}))$it.url#end'),
    ...configWith('<repository name="content"><urls pattern="/:opens/:slug/"/></repository>'),
    'content/a.md': '---\nopens: "2024/3/5"\n---\n',
    'content/b.md': '---\nopens: 2024-03-06\n---\n',
  });
  expect(await site.text('/')).toBe('/2024-03-05/a/');
});

test('what names an entry, and a day that does not exist, stay text', () => {
  const { data } = read('a.md', '---\ntitle: 2024/3/5\nslug: 2024-03-05\ntags: [2024-3-5]\nopens: 2024-02-30\n---\n');
  expect(data).toEqual({ title: '2024/3/5', slug: '2024-03-05', tags: ['2024-3-5'], opens: '2024-02-30' });
});

test.each([
  '+++\r\nTitle = "Rex"\r\ndate = 2024-03-05T23:30:00-05:00\r\n[taxonomies]\r\ntags = ["a", "b"]\r\n+++\r\nText',
  '{\n  "title": "Rex", "date": "2024/3/5 11:30 pm -5", "tags": ["a", "b"]\n}\nText',
  '---\nx: &x {title: Rex}\n<<: *x\nDate: 2024-03-05 23:30:00 -0500\ntags: a b\n---\nText',
  '---\ntitle: Rex\ndate: 2024-3-5 23:30 -05:00\ntags:\n  - a\n  - b\n---\nText',
])('front matter is read from %j', (text) => {
  const { fields, date, body } = read('_posts/a.md', text);
  expect([fields.title, fields.tags, body]).toEqual(['Rex', ['a', 'b'], 'Text']);
  expect(date).toEqual({ instant: new Date('2024-03-06T04:30Z'), year: 2024, month: 3, day: 5 });
});

test.each([
  ['a.md', '+++\ntitle = Rex\n+++\n', /TOML cannot be read/],
  ['a.md', '+++\ndraft = true\n', /no closing \+\+\+/],
  ['a.md', '---\nDraft: ture\n---\n', /true or false/],
  ['a.toml', `a = ${'['.repeat(200)}${']'.repeat(200)}`, /nested more than 100/],
  ['a.toml', `${'a.'.repeat(200)}a = 1`, /nested more than 100/],
  ['a.csv', 'a,a\n1,2', /two columns/],
  ['a.csv', 'Prices,\na,b\n1,2', /no name/],
  ['a.csv', 'a\n'.repeat(20_001), /20,000 lines/],
])('bad data in %s is refused (%#)', (path, text, message) => {
  expect(() => read(path, text, false).data).toThrow(message);
});

test.each(['a,b\n"1,5",x\n', ';\r\na;b;\r\n;;\r\n1,5; x;\r\n', 'sep=|\na|b\n1,5|x', 'a\tb\r1,5\tx'])(
  'a CSV is read from %j',
  (text) => expect(read('a.csv', text).data).toEqual([{ a: '1,5', b: 'x' }]),
);

test('a date that is not clear is a problem', () => {
  const problemOf = (date: string) => dateProblemsIn(read('a.md', `---\ndate: ${date}\n---\n`))[0]?.message;
  expect(problemOf('9/3/2019')).toContain('day or its month first');
  expect(problemOf('2023-02-30')).toContain('cannot be read');
  expect(problemOf('"2023/2/3"')).toBeUndefined();
});

test('queries read dates in every form, and leave out drafts, private entries and tables', async () => {
  const site = await siteWith(
    {
      ...pageWith(
        '#foreach($e in $content.find({"sort": "date"}))$e.date #end' +
          '$content.find({"where": {"date": "2024-03-05"}}).total $content.entry("t.toml").at $content.entry("t.csv").data[0].a',
      ),
      ...configWith('<static-root>content</static-root>'),
      'content/a.md': '---\ndate: 2024/3/5\n---\n',
      'content/2024-04-01-b/index.md': 'Text',
      'content/c.md': '+++\ndate = 2024-02-01\n+++\n',
      'content/d.md': '---\nPublished: no\ndate: 2020-01-01\n---\n',
      'content/_drafts/e.md': '---\ndate: 2020-01-01\n---\n',
      'content/f.md': '---\nprivate: true\ndate: 2020-01-01\n---\n',
      'content/g.md': '+++\ndraft = true\n',
      'content/t.toml': 'at = 09:30:00',
      'content/t.csv': '\ufeffa;b\n1;2',
    },
    { production: true },
  );
  expect(await site.text('/')).toBe('2024-02-01 2024-03-05 2024-04-01 1 09:30:00 1');
  const statuses = ['/a.md', '/d.md', '/_drafts/e.md', '/g.md'].map(async (path) => (await site.get(path)).status);
  expect(await Promise.all(statuses)).toEqual([200, 404, 404, 404]);
});
