import fc from 'fast-check';
import GithubSlugger from 'github-slugger';
import { expect, test, vi } from 'vitest';
import { skipTextWithoutUrls } from '../../src/content/markdown/bare-urls.js';
import { Markdown } from '../../src/content/markdown/markdown.js';
import { defaultParsers, parsersWith } from '../../src/content/markdown/parsers.js';

const parsers = defaultParsers();
const quick = new Markdown(parsers, false);
// A site with plug-ins leaves every paragraph to markdown-it.
const plain = await parsersWith([], false);
plain.trusted.use(skipTextWithoutUrls);
const thorough = new Markdown(plain, true);

const textOf = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((chosen) => chosen.join(''));
const RUNS = { seed: 1, numRuns: 5000 };
const DEFINED = '\n\n[a]: /x?y&z "T"\n[`c`]: /c\n[^n]: Note\n';

const WORDS = ['a', 'b', 'a', ' ', ' ', '\n', '.', '(', ')', '"', '>', '&', 'é', '犬', '\t', '\\*'];
const EMPHASIS = ['*', '*', '**', '_', '__', '*a*', '**a**', '_a_', '`', '`c`', '~', '~~', '\\'];
const LINKS = ['[', ']', '[a]', '[a]', '[]', '[x]', '](/b)', '](/b "T")', '](javascript:b)', '](', '!', '[^n]', '`]`'];
const URLS = ['http://a.bc', 'https://a.bc/d_e', '<', '<http://a.bc>', '<b>', '@', 'a.bc', 'www.', '://', '-', '&amp;'];
const BLOCKS = '\n|\n|\n|\n\n| |  |    |\t|a|a b|- |- a|* a|+ |1. |2. |> |# |```|~~~|===|---|:-|[ ] |[!NOTE]'.split(
  '|',
);
const DEFINITIONS = [
  '[a]',
  '[a]',
  '[a]: /b\n',
  '[A]: /c',
  '[ ]: /d\n',
  '[^n]: e',
  ': ',
  '"T"',
  '(',
  'data:a',
  '|',
  '<p>',
];

test.each([
  ['emphasis', [...WORDS, ...EMPHASIS]],
  ['links', [...WORDS, ...LINKS, '*', '_', '`c`']],
  ['bare URLs', [...WORDS, ...URLS, '*', '_', '[', '](/b)']],
  ['blocks', [...BLOCKS, '`c`', '|', '-|-']],
  ['definitions', [...BLOCKS, ...DEFINITIONS]],
])('the shortcuts give the HTML that markdown-it would: %s', (_, pieces) => {
  fc.assert(
    fc.property(textOf(pieces, 14), fc.constantFrom('', DEFINED), (text, end) => {
      expect(quick.htmlOf(text + end)).toBe(thorough.htmlOf(text + end));
      expect(quick.headingsOf(text + end, true)).toEqual(thorough.headingsOf(text + end, true));
    }),
    RUNS,
  );
});

test('a common paragraph needs no tokens, and another still gets them', () => {
  const parse = vi.spyOn(parsers.trusted.inline, 'parse');
  expect(quick.htmlOf('**A** [`b`][c] & _d_,  \nhttps://e.example\n\n[c]: /f')).toBe(
    '<p><strong>A</strong> <a href="/f"><code>b</code></a> &amp; <em>d</em>,<br>\n' +
      '<a href="https://e.example">https://e.example</a></p>\n',
  );
  expect(parse).not.toHaveBeenCalled();
  expect(quick.htmlOf('~~a~~')).toBe('<p><s>a</s></p>\n');
  expect(parse).toHaveBeenCalledOnce();
});

test.each([
  ['links', '[a](/b) '.repeat(100_001), 'elements with attributes'],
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
  expect(() => quick.htmlOf(text)).toThrow(unit);
});

test('notes that are not printed do not count as HTML', () => {
  const notes = [1, 2, 3, 4].map((note) => `[^${note}]: ${'[a] '.repeat(90)}\n\n`);
  expect(quick.htmlOf(`[a]: /${'b'.repeat(1000)}\n\nHi\n\n${notes.join('')}`)).toBe('<p>Hi</p>\n');
});

test("every heading can be reached by GitHub's id", () => {
  const heading = textOf(['a', 'B', '1', ' ', '-', '.', '?', '+', 'a_b', 'é'], 5).map((text) => `a${text}`.trim());
  fc.assert(
    fc.property(fc.array(heading, { minLength: 1, maxLength: 4 }), (headings) => {
      const html = quick.htmlOf(headings.map((text) => `# ${text}\n`).join(''));
      const github = new GithubSlugger();
      for (const text of headings) expect(html).toContain(` id="${github.slug(text)}"`);
    }),
    { ...RUNS, numRuns: 2000 },
  );
});
