import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Document } from '../../../src/content/entries/document.js';
import { Table } from '../../../src/content/queries/table.js';
import { SearchIndex } from '../../../src/content/search/search-index.js';
import { wordsOf } from '../../../src/content/search/words.js';
import { Locales } from '../../../src/locales/locales.js';
import type { Files } from '../../support/folder.js';
import { pageWith, siteWith } from '../../support/site.js';

const documentOf = (text: string, name = 'a.md', isTrusted = true): Document =>
  new Document(name, { source: { name, text }, lastModified: new Date(0) }, isTrusted);

const locales = new Locales(null);

const tableOf = (documents: (Document | undefined)[]) => new Table<Document>().with(new Map(documents.entries()));

const search = (
  query: string,
  documents: (Document | undefined)[],
  index = new SearchIndex(locales),
  shown = documents,
) => index.search(wordsOf(query), locales.default, tableOf(documents), tableOf(shown));

const FIND = '#set($found = $content.find({"search": $request.getParameter("q")}))';

/** Gives a function that lists the paths which a query finds, in order. */
async function searchable(files: Files): Promise<(query: string, more?: string) => Promise<string>> {
  const site = await siteWith({ ...pageWith(`${FIND}#foreach($e in $found)$e.path #end`), ...files });
  return async (query, more = '') => (await site.text(`/?q=${encodeURIComponent(query)}${more}`)).trim();
}

test.each([
  ['วันนี้แมวกินน้ำบนโต๊ะ', 'แมว น้ำ', 'แม'],
  ['早上我们去看大海。', '大海', '上海'],
  ['私はデータベースを使います', 'ﾃﾞｰﾀﾍﾞｰｽ', 'デ'],
  [`${'我们'.repeat(199)}的上海`, '上海', '海'],
  ['هَذِهِ مَدْرَسَـة שָׁלוֹם', 'مدرسة שלום', 'مدر'],
  ['Garten&shy;werkzeug un*believ*able', 'Gartenwerkzeug unbelievable', 'werkzeug'],
  ['Add a `<script>` tag.\n\nThe kettle. <!-- hidden -->', 'script kettle', 'hidden'],
  ['```rust\r\nVec<Kettle>\r\n```\r\n<b class="hidden">x</b>', 'kettle', 'hidden'],
  ['Code:\n\n    <style>kettle\n\n- a\n\n    [b](hidden)', 'style kettle', 'hidden'],
  ['[a][hidden] <https://kettle.example> [b](/x_(y)_hidden)\n\n[hidden]: /hidden', 'kettle', 'hidden'],
  ['Deployment of validated forms', 'how to deploy a form validation', 'deploy kettle'],
  ['To be or not to be', 'to be', 'to me'],
  ['The catalog', 'catalogs', 'cat'],
  ['Written in C++17 and F#.', 'c++ F#', 'C#'],
  ['Plan C, in Notepad++', 'c notepad', 'C++'],
  ['Cats and dogs', '"dogs" AND (cats*', 'cats OR kettle'],
  ['Cats and dogs', '-cats ^dogs', 'text:cats'],
  [`${Array.from({ length: 30_000 }, (_, number) => `w${number}`).join(' ')} kettle`, 'kettle', 'w30000'],
])('text %# is found by its words and not by others', async (text, found, missed) => {
  const documents = [documentOf(text)];
  const { scores, hitIn } = await search(found, documents);
  expect([...scores.keys()]).toEqual([0]);
  expect(String((await hitIn(documents[0], '/')).excerpt)).toContain('<mark>');
  expect((await search(missed, documents)).scores.size).toBe(0);
});

test('an exact title comes first, then titles, tags, headings and the body', async () => {
  const find = await searchable({
    'content/a.md': '---\ntitle: One\n---\n## Two\nred fox',
    'content/b.md': '---\ntitle: One\n---\n## Red fox\ntwo',
    'content/c.md': '---\ntitle: One\ntags: [red fox]\n---\n## Two\ntwo',
    'content/d.md': '---\ntitle: Red fox cubs\n---\n## Red fox\nred fox, red fox',
    'content/e.md': '---\ntitle: The red foxes\n---\nred fox',
    'content/f.md': `# Red Fox\n${'other words '.repeat(500)}`,
  });
  expect(await find('red fox')).toBe('f.md e.md d.md c.md b.md a.md');
});

test('a word that every text has still counts in a title', async () => {
  const find = await searchable({
    'content/a.md': '# Types\nA valid form is validated by form validation.',
    'content/b.md': `# Forms\n${'other words '.repeat(50)} are validated.`,
    ...Object.fromEntries([1, 2, 3].map((number) => [`content/${number}.md`, 'A form.'])),
  });
  expect(await find('validate a form')).toBe('b.md a.md');
});

test('each entry has the word forms of its own language, and a query the small words of its reader', async () => {
  const find = await searchable({
    'config.xml': '<jpublish><locales>en de</locales></jpublish>',
    'content/a.md': 'Houses',
    'content/a_de.md': 'Häuser',
    'content/b.md': 'Deployment',
  });
  expect(await find('das Haus', '&lang=de')).toBe('a_de.md');
  expect(await find('deploying', '&lang=de')).toBe('b.md');
  expect(await find('das house')).toBe('');
});

test('a hit leads to its section, and shows the words as text', async () => {
  const site = await siteWith({
    ...pageWith(`${FIND}#foreach($e in $found)#set($hit = $found.hit($e))$hit.url|$!hit.heading|$hit.excerpt#end`),
    'content/a.md': `# Tea\nIntro.\n## Cups\nOne kettle.\n## Hot wäter\n${'more '.repeat(50)}\`<b>\` Kettles boil.`,
  });
  expect(await site.text('/?q=boiling+kettle')).toBe(
    `/a.html#hot-w%C3%A4ter|Hot wäter|…${'more '.repeat(27)}&lt;b&gt; <mark>Kettles</mark> <mark>boil</mark>.`,
  );
  expect(await site.text('/?q=tea')).toBe('/a.html||Intro.');
});

test('hidden entries are not found or counted', async () => {
  const site = await siteWith({
    ...pageWith(`${FIND}$found.total $found.tagCounts #foreach($e in $found)$found.hit($e).excerpt#end`),
    'config.xml': '<jpublish><protect path="/club/*" role="member"/></jpublish>',
    'content/open.md': 'An otter.',
    'content/club/a.md': '---\ntags: [secret]\n---\nA secret otter.',
    'content/private.md': '---\nprivate: true\n---\nA secret otter.',
  });
  expect(await site.text('/?q=otter')).toBe('1 {} An <mark>otter</mark>.');
  expect(await site.text('/?q=secret')).toBe('0 {} ');
});

test('hidden entries do not change the order of the hits', async () => {
  for (const secret of ['otter', 'heron']) {
    const find = await searchable({
      'content/a.md': 'otter otter heron',
      'content/b.md': 'otter heron heron',
      ...Object.fromEntries([1, 2, 3, 4, 5, 6].map((number) => [`content/${number}.md`, 'Reeds'])),
      ...Object.fromEntries([1, 2].map((number) => [`content/p${number}.md`, `---\nprivate: true\n---\n${secret}`])),
    });
    expect(await find('heron otter')).toBe('a.md b.md');
  }
});

test('hidden entries change no score', async () => {
  const text = fc.array(fc.constantFrom('w', 'x', 'y', 'z'), { minLength: 1 }).map((words) => words.join(' '));
  const documents = fc.array(text.map((words) => documentOf(words)));
  const property = fc.asyncProperty(documents, documents, text, async (shown, hidden, query) => {
    const { scores } = await search(query, [...shown, ...hidden], undefined, shown);
    expect(scores).toEqual((await search(query, shown)).scores);
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test('any query is only its words, and any excerpt only text and marks', async () => {
  const pieces = [...'"\'()*^:+-{},#<>&\\$\0 ', '\ud800', 'AND', 'OR', 'NOT', 'NEAR', 'title', 'fox', 'C++', '東京'];
  const texts = fc.oneof(
    fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join('')),
    fc.string({ unit: 'binary' }),
  );
  const index = new SearchIndex(locales);
  const property = fc.asyncProperty(texts, async (text) => {
    const documents = [documentOf(text, 'a.txt', false), documentOf('unrelated')];
    const { scores, hitIn } = await search(text, documents, index);
    expect([...scores.keys()]).toEqual(wordsOf(text).length > 0 ? [0] : []);
    expect(String((await hitIn(documents[0], '/')).excerpt).replace(/<\/?mark>|&#?\w+;/g, '')).not.toMatch(/[<>&"$#]/);
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

test('an index that was edited scores like a new one', async () => {
  const text = fc.array(fc.constantFrom('w', 'x', 'y', 'z'), { maxLength: 5 }).map((words) => words.join(' '));
  const edits = fc.array(fc.tuple(fc.nat(3), fc.option(text, { freq: 3 })));
  const property = fc.asyncProperty(edits, text, async (steps, query) => {
    const edited = new SearchIndex(locales);
    const left: (Document | undefined)[] = [];
    for (const [id, words] of steps) {
      left[id] = words ? documentOf(words) : undefined;
      await search(query, left, edited);
    }
    expect((await search(query, left, edited)).scores).toEqual((await search(query, left)).scores);
  });
  await fc.assert(property, { seed: 1 });
});

test('searches that overlap each see their own version of the entries', async () => {
  const index = new SearchIndex(locales);
  const found = await Promise.all(['fox', 'hen', 'fox'].map((text) => search('fox', [documentOf(text)], index)));
  expect(found.map(({ scores }) => scores.size)).toEqual([1, 0, 1]);
});

test.each([
  ['# Title\n\nOne.\n\nTwo. <!--more--> Three.', 'One. Two.'],
  ['One.\n\nTwo.\n\n<!--  MORE\n-->\n\nThree.', 'One. Two.'],
  ['Write `<!--more-->` here.\n\nTwo.', 'Write <!--more--> here.'],
  ['[![CI](a.svg)](/ci) | ![b](b.svg)\n\n## Head\n\n{{ image(src="a") }}\n\nOne.', 'One.'],
  [`Linux ${'我们'.repeat(200)}`, `Linux ${'我们'.repeat(147)}…`],
  [`a${'ประเทศ'.repeat(60)}`.replace('a', 'Go '), `Go ${'ประเทศ'.repeat(49)}…`],
  ['seventy '.repeat(50), `${'seventy '.repeat(37).trim()}…`],
  [`x${'e\u0301'.repeat(200)}`, `x${'e\u0301'.repeat(149)}…`],
])('the summary of Markdown %#, trusted or not', (text, summary) => {
  for (const isTrusted of [true, false]) expect(documentOf(text, 'a.md', isTrusted).summary).toBe(summary);
});

test('only a trusted marker makes a summary longer than 300 characters', () => {
  const long = 'word '.repeat(100).trim();
  expect(documentOf(`<figure>Cat</figure><p>${long}</p><!-- more --><p>b</p>`, 'a.html').summary).toBe(long);
  expect(documentOf(`${long}<!--more-->`, 'a.md', false).summary).toHaveLength(300);
});
