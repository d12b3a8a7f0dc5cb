import fc from 'fast-check';
import { expect, test } from 'vitest';
import { advanceMarkup, startIn } from '../../src/views/escaping/markup-state.js';
import { canonicalPath, encodePath, segmentsOf } from '../../src/urls/paths.js';
import { Document } from '../../src/content/entries/document.js';
import { countWords } from '../../src/content/search/words.js';
import { malformationOf } from '../../src/publish/crawl/page-scan.js';
import { SiteLinks } from '../../src/publish/crawl/site-links.js';
import { pageWith, siteWith } from '../support/site.js';

const textOf = (pieces: string) =>
  fc.array(fc.constantFrom(...pieces.split('|')), { maxLength: 12 }).map((chosen) => chosen.join(''));
const RUNS = { seed: 1, numRuns: 3000 };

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

test('a link leads into the site exactly when a browser would go to its origin', () => {
  const host = fc.constantFrom('a.org', 'A.org', 'a.org.', 'b.org', 'a.org:443', 'a.org:8', 'x@a.org', 'a.org@b.org');
  const link = fc.tuple(fc.constantFrom('https://', 'http://', '//'), host, textOf('/|/|a|@a.org/|\\|?|.'));
  const links = new SiteLinks(new URL('https://a.org'), '');
  fc.assert(
    fc.property(link, (parts) => {
      const [written, base] = [parts.join(''), 'https://a.org/b/'];
      expect(links.resolve(written, base) !== undefined).toBe(URL.parse(written, base)?.origin === 'https://a.org');
    }),
    RUNS,
  );
});

test.each([
  ["don't — stop (now) 42 ...", 4],
  ['“é”\u00a0b\n\n- c', 3],
  ['one 日本 - two', 3],
])('%j has %i words', (text, count) => expect(countWords(text)).toBe(count));

test('a released body is rendered again, and its summary and headings stay', () => {
  const source = { name: 'a.md', text: '## Walks\n\nBy the river.' };
  const document = new Document('a.md', { source, lastModified: 0 }, true);
  const first = document.printable;
  document.releaseBody();
  expect(document.summary).toBe('By the river.');
  expect(document.headings).toEqual([{ level: 2, id: 'walks', text: 'Walks' }]);
  expect(document.printable).not.toBe(first);
  expect(String(document.printable)).toBe(String(first));
});

test('neighbours stay the same when so many are asked for that they are indexed', async () => {
  const numbers = Array.from({ length: 150 }, (_, index) => index + 1);
  const site = await siteWith({
    ...Object.fromEntries(numbers.map((n) => [`content/p/${n}.md`, `---\nn: ${n}\n---\n`])),
    ...pageWith(`#set($all = $content.find({"under": "p", "sort": "n"}))#foreach($it in $all)$!all.after($it).n,#end`),
  });
  expect((await site.get('/index.html')).body).toBe(`${numbers.slice(1).join()},,`);
});

test('a list renders no page to ask about a 404 that does not depend on the visitor', async () => {
  const site = await siteWith({
    ...pageWith('$content.find({"under": "p"}).total listed'),
    'pages/p/default.xml': '<page><template>post</template></page>',
    // A probe that rendered this would be turned away, and leave the entry out.
    'templates/post.html': '<a href="$request.ContextPath/">Home</a>$response.notFound()',
    'content/p/a.md': 'A',
  });
  expect((await site.get('/index.html')).body).toBe('1 listed');
});

test('XML with emoji is checked like any other', () => {
  expect(malformationOf('<😀 😀="1" 😁="2">🎉</😀>', 'text/xml')).toBeUndefined();
  expect(malformationOf('<😀></😁>', 'text/xml')).toContain('Missing end tag');
  expect(malformationOf('<a>🎉&</a>', 'text/xml')).toBe(malformationOf('<a>x&</a>', 'text/xml'));
});
