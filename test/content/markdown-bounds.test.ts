import fc from 'fast-check';
import GithubSlugger from 'github-slugger';
import { expect, test } from 'vitest';
import { Markdown } from '../../src/content/markdown/markdown.js';
import { defaultParsers } from '../../src/content/markdown/parsers.js';

const markdown = new Markdown(defaultParsers(), false);
const htmlOf = (text: string) => String(markdown.renderTrusted(text));

test.each([
  ['links', '[a](/b) '.repeat(100_001), 'elements with attributes'],
  ['one wide row', `${'|'.repeat(2_000_000)}\n${'-|'.repeat(1_999_999)}`, 'tokens'],
  ['one run of stars', `a${'*'.repeat(8_000_000)}`, 'tokens'],
  ['a run of stars that fits only as tokens', `a${'*'.repeat(999_000)}`, 'tokens'],
  ['cells', `|a|\n|-|\n${'a\n'.repeat(11_000)}`, 'tokens'],
  [
    'links in aligned cells',
    `[a]: /b\n\n${'a|'.repeat(50)}\n${':-|'.repeat(50)}\n${`${'[a]|'.repeat(50)}\n`.repeat(1010)}`,
    'elements with attributes',
  ],
  ['a URL that needs escaping', `[a]: /?${'&'.repeat(21_000)}\n\n${'[a]\n\n'.repeat(6000)}`, 'characters of HTML'],
  ['one long paragraph', `${'[a] '.repeat(20_000)}\n\n[a]: /${'b'.repeat(100_000)}`, 'characters of HTML'],
  ['many short paragraphs', `${'[a]\n\n'.repeat(20_000)}[a]: /${'b'.repeat(50_000)}`, 'characters of HTML'],
])('the limits hold for %s', (_, text, unit) => {
  expect(() => htmlOf(text)).toThrow(unit);
});

test('every use of a reference is a link, however often it is used', () => {
  const html = htmlOf(`${'[a] and more words\n'.repeat(2000)}\n[a]: https://example.com/${'b'.repeat(60)}`);
  expect(html.match(/<a href/g)).toHaveLength(2000);
});

test('notes that are not printed do not count as HTML', () => {
  const notes = [1, 2, 3, 4].map((note) => `[^${note}]: ${'[a] '.repeat(90)}\n\n`);
  expect(htmlOf(`[a]: /${'b'.repeat(1000)}\n\nHi\n\n${notes.join('')}`)).toBe('<p>Hi</p>\n');
});

test("a heading has one id, GitHub's", () => {
  const heading = fc
    .string({ unit: fc.constantFrom(...'aB1 -.?+é🚀', 'a_b'), maxLength: 5 })
    .map((text) => `a${text}`.trim());
  fc.assert(
    fc.property(fc.array(heading, { minLength: 1, maxLength: 4 }), (headings) => {
      const html = htmlOf(headings.map((text) => `# ${text}\n`).join(''));
      const github = new GithubSlugger();
      expect([...html.matchAll(/ id="(.*?)"/g)].map(([, id]) => id)).toEqual(headings.map((text) => github.slug(text)));
    }),
    { seed: 1, numRuns: 500 },
  );
});
