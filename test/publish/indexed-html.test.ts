import { expect, test } from 'vitest';
import { indexedHtmlOf } from '../../src/publish/export/indexed-html.js';

const indexed = (html: string) => indexedHtmlOf(html, undefined, 'en');
const bodyOf = (html: string) => /<body data-pagefind-body>([^]*)<\/body>/.exec(indexed(html))?.[1];

test.each([
  ['<nav>Menu</nav><main>Dogs<h1>A</h1></main>Foot', 'Dogs<h1>A</h1>'],
  ['<title>A</title><body>Dogs<br>bark</body>', '<h1>A</h1>Dogs<br>bark'],
  ['<h1>A</h1>Dogs', '<h1>A</h1>Dogs'],
  ['<main><h1>A</h1><p>One<p>Two<ul><li>Three', '<h1>A</h1><p>One</p><p>Two</p><ul><li>Three</li></ul>'],
  [
    '<title>T</title><main><h1>A</h1><p data-pagefind-body>One</p>Not<i data-pagefind-body>Two</i></main>',
    '<h1>T</h1><p data-pagefind-body>One</p><i data-pagefind-body>Two</i>',
  ],
  ['<h1>A</h1>&lt; b &amp; caf&eacute;<!-- note -->', '<h1>A</h1>&lt; b &amp; café'],
  ['<h1>A</h1>a.b c.<b>d</b>', '<h1>A</h1>a.\u2060 b c.<b>\u2060 d</b>'],
])('%s is cut down to its own text', (html, body) => {
  expect(bodyOf(html)).toBe(body);
});

test('the title is the text of the first heading, and the language is that of the page', () => {
  expect(indexed('<html lang="fr"><h1>Site</h1><main><h1> Les <i>chiens</i> </h1></main>')).toMatch(
    /^<html lang="fr"><head><meta data-pagefind-meta="title\[content\]" content="Les chiens">/,
  );
});
