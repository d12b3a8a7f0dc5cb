import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { scanMarkup } from '../../src/publish/export/links.js';
import { advanceMarkup, startIn } from '../../src/views/escaping/markup-state.js';
import { Markup } from '../../src/views/escaping/markup.js';
import { canonicalPath, encodePath, segmentsOf } from '../../src/urls/paths.js';
import { localLinksIn, localPicturesIn } from '../../src/content/links/html-links.js';
import { loadMarkdownIt } from '../../src/content/markdown/load-markdown-it.js';
import { keepPlainUrls } from '../../src/content/markdown/plain-urls.js';
import { indexLinesBySearch, normalizeBySearch, skipToSyntax } from '../../src/content/markdown/scanning.js';

const textOf = (pieces: string) =>
  fc.array(fc.constantFrom(...pieces.split('|')), { maxLength: 12 }).map((chosen) => chosen.join(''));
const RUNS = { seed: 1, numRuns: 3000 };

test('a URL is encoded, shown and allowed as markdown-it would', () => {
  const [library, ours] = [new MarkdownIt(), new MarkdownIt().use(keepPlainUrls)];
  const urls = fc.tuple(
    textOf('https://a.b|/|#'),
    textOf('a|B|1|-|_|.|/|/|#|?|=|&|~|%|%41|é| |:|@|+|,|xn--caf-dma|data:'),
  );
  fc.assert(
    fc.property(urls, ([start, rest]) => {
      for (const url of [start + rest, `http://${rest}`, `/${rest}`, rest])
        for (const method of ['normalizeLink', 'normalizeLinkText', 'validateLink'] as const)
          expect(ours[method](url)).toBe(library[method](url));
    }),
    RUNS,
  );
});

test('markdown-it is loaded without its helper for class fields', () => {
  const { Token, StateInline } = loadMarkdownIt();
  expect(String(MarkdownIt.Token)).toContain('_defineProperty');
  expect(String(Token) + String(StateInline)).not.toContain('_defineProperty');
});

test('Markdown is parsed into the tokens that markdown-it would make', () => {
  const options = { html: true, linkify: true };
  const library = new MarkdownIt(options);
  const ours = new (loadMarkdownIt())(options).use(normalizeBySearch).use(indexLinesBySearch).use(skipToSyntax);
  const lines = '\n|\n|\n\n|\r\n|\r|\0| |  |\t|- |> |# |1. |```|===|[a]: /b';
  const spans = 'a|é|-|#|$|:|!|^|*|_|~~|`|\\|[|]|[a]|](/b)|![|<|<b>|&amp;|http://a.bc|//';
  fc.assert(
    fc.property(textOf(`${lines}|${spans}`), textOf(spans), textOf(lines), (...parts) => {
      const text = parts.join('');
      expect(JSON.stringify(ours.parse(text, {}))).toBe(JSON.stringify(library.parse(text, {})));
    }),
    RUNS,
  );
});

test('a tag with one attribute has the same links as when it is written with a space at its end', () => {
  const found = (html: string) => [scanMarkup(html), localLinksIn(new Markup(html)).map(({ url }) => url)];
  const values = ['', 'a.md', ' a', '#b', 'https://c.example/', 'a?b&amp;c', 'url(d.png)', 'url&#40;d)', '<a href=e>'];
  for (const tag of ['a', 'A', 'p', 'form', 'base', 'img'])
    for (const name of ['href', 'id', 'class', 'style', 'src'])
      for (const value of values)
        expect(found(`<${tag} ${name}="${value}">`)).toEqual(found(`<${tag} ${name}="${value}" >`));
});

test.each([
  ['an entry', (html: string) => localLinksIn(new Markup(html)).map(({ url }) => url)],
  ['a page', (html: string) => scanMarkup(html).links],
])('a scan of %s that fails does not hide the links of the next', (_, linksIn) => {
  expect(() => linksIn(`<p>Before <a href="a.md"><img src=${'a'.repeat(9_000_000)}>`)).toThrow(RangeError);
  expect(linksIn('<a href="b.md">b</a>')).toEqual(['b.md']);
});

test('a scan that fails does not hide the pictures of an entry whose links are known', () => {
  const entry = new Markup('<img src="b.png">');
  localLinksIn(entry);
  const broken = new Markup(`<p>Before <a href="a.md"><img src=${'a'.repeat(9_000_000)}>`);
  expect(() => localLinksIn(broken)).toThrow(RangeError);
  expect(localPicturesIn(entry).map(({ url }) => url)).toEqual(['b.png']);
});

test('a plain path is read as one that needs decoding, resolving and encoding', () => {
  fc.assert(
    fc.property(textOf('a|B|_|-|.|..|/|/|/a|\\|é|%41| |?'), (rest) => {
      // A dot segment, which changes nothing, keeps a path from being plain.
      expect(canonicalPath(`/${rest}`)).toBe(canonicalPath(`/./${rest}`));
      expect(segmentsOf(rest)).toEqual(segmentsOf(`./${rest}`));
      expect(`${encodePath(rest)}%20`).toBe(encodePath(`${rest} `));
    }),
    RUNS,
  );
});

test('markup ends in the same state, whether it is read whole or a character at a time', () => {
  const markup = textOf(
    `<p>|</p>|<a href="|<a b="c"|">|"|'|>|<|x| |<script>|</script>|<title>|<STYLE>|<!--|-->|-|<h1 id="|<a b|\nc|=|=d|='|/|<script`,
  );
  fc.assert(
    fc.property(markup, (text) => {
      const [whole, stepped] = [startIn('text'), startIn('text')];
      advanceMarkup(whole, text);
      for (const character of text) advanceMarkup(stepped, character);
      expect(whole).toEqual(stepped);
    }),
    RUNS,
  );
});
