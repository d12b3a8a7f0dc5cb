import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Document } from '../../../src/content/entries/document.js';
import { wordsOf } from '../../../src/content/search/words.js';
import { SearchIndex } from '../../../src/content/search/search-index.js';
import { SortedLists } from '../../../src/content/queries/sorted-lists.js';
import { pageWith, siteWith } from '../../support/site.js';

const documentOf = (text: string, name = 'a.md', isTrusted = true): Document =>
  new Document(name, { source: { name, text }, lastModified: new Date(0) }, isTrusted);

function indexOf(documents: (Document | undefined)[]): SearchIndex {
  const index = new SearchIndex();
  documents.forEach((document, id) => index.set(id, document));
  return index;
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
])('%j is found by %j and not by %j', (text, found, missed) => {
  const documents = [documentOf(text)];
  expect(indexOf(documents).search(wordsOf(found), documents).ids).toEqual([0]);
  expect(indexOf(documents).search(wordsOf(missed), documents).ids).toEqual([]);
});

test('a title counts more than a tag, and a tag more than the body', async () => {
  const site = await siteWith({
    ...pageWith('#foreach($e in $content.find({"search": "fox"}))$e.path #end'),
    'content/a.md': '---\ntitle: One\ntags: [two]\n---\nfox',
    'content/b.md': '---\ntitle: One\ntags: [fox]\n---\ntwo',
    'content/c.md': '---\ntitle: Fox\ntags: [two]\n---\none',
  });
  expect(await site.text('/')).toBe('c.md b.md a.md ');
});

test('an index that was edited scores like a new one', () => {
  const words = fc.array(fc.constantFrom('a', 'b', 'c', 'd'));
  const edits = fc.array(fc.tuple(fc.nat(3), fc.option(words, { freq: 3 })));
  const property = fc.property(edits, words, (steps, query) => {
    const edited = new SearchIndex();
    const left: (Document | undefined)[] = [];
    for (const [id, text] of steps) edited.set(id, (left[id] = text ? documentOf(text.join(' ')) : undefined));
    const [actual, expected] = [edited, indexOf(left)].map((index) => {
      const { ids, scores } = index.search(query, left);
      return ids.map((id) => [id, scores[id]]);
    });
    expect(actual).toEqual(expected);
  });
  fc.assert(property, { seed: 1 });
});

test('an index that is ahead does not find a removed entry by the words of the one that took its id', () => {
  expect(indexOf([documentOf('fox', 'new.md')]).search(['fox'], [documentOf('hen', 'old.md')]).ids).toEqual([]);
});

test('a word is found in each of more entries than one chunk of the index holds', () => {
  const lists = new SortedLists();
  for (let value = 0; value < 300_000; value++) for (const list of [0, 1]) lists.insert(list, 2 * value + list);
  for (const list of [0, 1]) {
    expect(lists.get(list)).toHaveLength(300_000);
    expect(lists.get(list).every((value, place) => value === 2 * place + list)).toBe(true);
  }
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
