import fc from 'fast-check';
import hljs from 'highlight.js';
import { expect, test } from 'vitest';
import { Markup } from '../../src/views/escaping/markup.js';
import { languageNamed } from '../../src/content/markdown/highlight.js';
import { Markdown } from '../../src/content/markdown/markdown.js';
import { defaultParsers } from '../../src/content/markdown/parsers.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const markdown = new Markdown(defaultParsers({ highlight: true }), false);
const trusted = (text: string) => String(markdown.renderTrusted(text));
const untrusted = (text: string) => String(markdown.renderUntrusted(text));
const idsIn = (html: string) => [...html.matchAll(/ id="([^"]*)"/g)].map(([, id]) => id);
const served = async (config: string, text: string) =>
  (await siteWith({ ...pageWith('$content.get("a.md")'), ...configWith(config), 'content/a.md': text })).text('/');
const NOTE = 'a[^1]\n\n[^1]: b';

test.each([
  ['**注意：**门口', '<strong>注意：</strong>'],
  ['- [x] *a*', '<label><input type="checkbox" disabled="" checked=""> <em>a</em></label>'],
  ['- [ ] a', '<li class="task-list-item"><label><input type="checkbox" disabled=""> a</label>'],
  ['- \\[x] a', '<li>[x] a</li>'],
  ['See https://a.example/b_c_.', '<a href="https://a.example/b_c">https://a.example/b_c</a>_.'],
  ['See www.a.example/__init__.py', '<a href="http://www.a.example/__init__.py">'],
  ['(https://a.example/Rex_(dog))', '>https://a.example/Rex_(dog)</a>)'],
  ['**https://a.example/a%20b**, ok', '>https://a.example/a%20b</a></strong>, ok'],
  ['http://localhost:3000/?a&amp;', '<a href="http://localhost:3000/?a">'],
  ['ftp://a.example/b', '<a href="ftp://a.example/b">'],
  ['[see https://a.example] https://a_b.example', '<p>[see https://a.example] https://a_b.example</p>'],
  ['first\\_last@a.museum.', '<a href="mailto:first_last@a.museum">first_last@a.museum</a>.'],
  ['pkg@1.2.3 a@b @kim@a_', '<p>pkg@1.2.3 a@b @kim@a_</p>'],
  ['a[^Élan]\n\n[^élan]: first\n[^ÉLAN]: second', '<p>first <a'],
  ['(www.example.com/a).', '(<a href="http://www.example.com/a">www.example.com/a</a>).'],
  ['kim@example.com', 'href="mailto:kim@example.com"'],
  ['file.md a.rs //a.com ^[a-z]', '<p>file.md a.rs //a.com ^[a-z]</p>'],
  ['> [!TIP]\n> a', 'markdown-alert-tip">\n<p class="markdown-alert-title">Tip</p>\n<p>a</p>\n</div>'],
  ['> [!NOTE]\n>\n> > a', 'Note</p>\n<blockquote>\n<p>a</p>\n</blockquote>\n</div>'],
  ['> [!NOTE] a', '<blockquote>'],
  ['## 🚀 Start', '<h2 id="-start">🚀 Start</h2>'],
  ['## A `{#b}`', '<h2 id="a-b">A <code>{#b}</code></h2>'],
  ['```rust,ignore\nfn a() {}\n```', '<code class="hljs language-rust"><span class="hljs-keyword">fn'],
  ['```JS {1,3}\nlet a\n```', '<span class="hljs-keyword">let'],
  ['```../core\n<a>\n```', '">&lt;a&gt;'],
])('renders %j', (text, html) => {
  expect(trusted(text)).toContain(html);
  expect(untrusted(text)).toContain(html);
});

test('chosen ids win, get a prefix in untrusted text, and are listed', () => {
  const text = '# Main\n\n## *B* {#main}';
  expect(idsIn(trusted(text))).toEqual(['main-1', 'main']);
  expect(idsIn(untrusted('## B {#main}'))).toEqual(['user-content-main']);
  expect(markdown.headingsOf(text, true)).toEqual([
    { level: 1, id: 'main-1', text: 'Main' },
    { level: 2, id: 'main', text: 'B' },
  ]);
});

test('the footnotes of two texts share no id', () => {
  expect(new Set(idsIn(trusted(NOTE) + trusted(`${NOTE}c`))).size).toBe(4);
});

test('a site that names the footnote plug-in has one list with its ids', async () => {
  expect(idsIn(await served('<markdown module="markdown-it-footnote"/>', NOTE))).toEqual(['fnref1', 'fn1']);
});

test('code is coloured only on request, and never around a value', async () => {
  const code = '```js\nlet a\n```\n';
  expect(await served('', code)).not.toContain('hljs');
  expect(await served('<markdown highlight="true"/>', code)).toContain('hljs-keyword');
  expect(String(markdown.renderMerged(new Markup('~~~js\nlet &lt;\n~~~', [10, 14, '<'])))).toContain('>let &lt;\n');
  expect(untrusted(`~~~js\n${'let a\n'.repeat(400)}~~~`)).not.toContain('hljs');
});

test('every name of highlight.js leads to its grammar', () => {
  for (const language of hljs.listLanguages()) {
    for (const name of [language, ...(hljs.getLanguage(language).aliases ?? [])]) {
      if (!name.includes(' ')) expect(hljs.getLanguage(languageNamed(name)), name).toBe(hljs.getLanguage(name));
    }
  }
});

test.each(['', '<markdown module="markdown-it-footnote"/>'])('the summary marker is hidden %s', async (plugin) => {
  const text = 'a\n<!--more-->\nb<!-- more -->c `<!--more-->`';
  expect(await served(`<repository name="content" trusted="false"/>${plugin}`, text)).toBe(
    '<p>a</p>\n<p>bc <code>&lt;!--more--&gt;</code></p>\n',
  );
});

test('footnotes count against the budget', () => {
  expect(() => untrusted(`${NOTE}\n\n${'[^'.repeat(5000)}`)).toThrow(/needs more than/);
  const many = Array.from({ length: 10_000 }, (_, n) => `[^${n}]\n\n[^${n}]: a\n\n`).join('');
  expect(() => untrusted(many)).toThrow(/needs more than/);
});

test('untrusted text gives no element of its own and no id twice', () => {
  const pieces = '\n|\n\n|## |> |[!NOTE]|- [x] |[^1]|[^1]: |{#a}|a| |🚀|-|<script>|"|www.a.com/|```js'.split('|');
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { size: 'medium' }), (parts) => {
      const html = untrusted(parts.join(''));
      expect(html).not.toContain('<script');
      expect(idsIn(html)).toEqual([...new Set(idsIn(html))]);
    }),
    { seed: 1, numRuns: 500 },
  );
});
