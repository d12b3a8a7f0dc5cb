import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkSite } from '../../../src/check/check-site.js';
import { shortcodeTagsIn } from '../../../src/content/shortcodes/tags.js';
import { folderWith, project, type Files } from '../../support/folder.js';
import { configWith, siteWith } from '../../support/site.js';

const FILES: Files = {
  'pages/default.xml': '<page/>',
  'templates/basic.html': '$content.get($page.path)',
  'templates/shortcodes/note.html': '<aside title="$!args.title">$body</aside>\n',
  'templates/shortcodes/say.html': '$args.get(0)\n',
  'templates/shortcodes/raw.html': '<pre>$rawBody</pre>',
};
const LIST: Files = {
  'pages/list.xml': '<page><template>list</template></page>',
  'templates/list.html': '#foreach($post in $content.find({"search": $request.getParameter("q")}))[$post.summary]#end',
};

const compact = (html: string) => html.replace(/>\n+/g, '>').trim();
const siteOf = (markdown: string, files: Files = {}) => siteWith({ ...FILES, 'content/a.md': markdown, ...files });
const rendered = async (markdown: string, files?: Files) =>
  compact(await (await siteOf(markdown, files)).text('/a.html'));
const aside = (body: string, title = '') => `<aside title="${title}">${body}</aside>`;

describe.each(['\n', '\r\n'])('a call (%j)', (lineBreak) => {
  test.each([
    ['{{< note title="x" >}}\n*a* $b #if\n{{< /note >}}', aside('<p><em>a</em> $b #if</p>', 'x')],
    ['{{%note%}}\na\n\n- b\n{{%/note%}}\n\nc', `${aside('<p>a</p><ul><li>b</li></ul>')}<p>c</p>`],
    ['a {{< note >}}- *b*{{< /note >}}, {{< say c >}}.', `<p>a ${aside('- <em>b</em>')}, c.</p>`],
    [
      '{{< note >}}\n    {{< note >}}\n    a\n\n    b\n    {{< /note >}}\n{{< /note >}}',
      aside(aside('<p>a</p><p>b</p>')),
    ],
    ['{{< note />}} {{< note >}} {{< note >}}a{{< /note >}}', `${aside('')} ${aside('')} ${aside('a')}`],
    ['1.  a\n\n    {{< note >}}\n    b\n    {{< /note >}}', `<ol><li><p>a</p>${aside('<p>b</p>')}</li></ol>`],
    ['> {{< note >}}\n> a\n>\n> b\n> {{< /note >}}', `<blockquote>${aside('<p>a</p><p>b</p>')}</blockquote>`],
    ['<div>\n    {{< note >}}\n    *a*\n    {{< /note >}}\n</div>', `<div>    ${aside('<p><em>a</em></p>')}</div>`],
    ['{{< note\n  title = `a "b"`\n>}}', aside('', 'a &quot;b&quot;')],
    ['{{< note title=“a b” >}}', aside('', 'a b')],
    ['{{< say "<b> *a* $page \\" >}}" >}} {{< say 1.10 >}}', '&lt;b&gt; *a* $page &quot; &gt;}} 1.10'],
    ['{{< note >}}[a][b]{{< /note >}}\n\n[b]: http://c', aside('<a href="http://c">a</a>')],
    ['a\n{{< note >}}\nb\n{{< /note >}}\nc', `<p>a\n</p>${aside('<p>b</p>')}<p>c</p>`],
    ['a\n{{< say b >}}\nc', '<p>a\nb\nc</p>'],
    ['## A {{< say b >}}', '<h2 id="a">A b</h2>'],
    ['{{< raw >}}\n  a --> *b*\n    c\n{{< /raw >}}', '<pre>a --&gt; *b*\n  c</pre>'],
    ['{{< note >}}\n```\n{{< /note >}}\n```\n{{< /note >}}', aside('<pre><code>{{&lt; /note &gt;}}\n</code></pre>')],
    ['`{{< say a >}}` \\{{< say a >}}', '<p><code>{{&lt; say a &gt;}}</code> {{&lt; say a &gt;}}</p>'],
    ['{{</* say a */>}} `{{%/* say */%}}`', '<p>{{&lt; say a &gt;}} <code>{{% say %}}</code></p>'],
    [
      '{{< note >}}\n```\n{{</* say\na */>}}\n```\n{{< /note >}}',
      aside('<pre><code>{{&lt; say\na &gt;}}\n</code></pre>'),
    ],
    ['a\n\n    {{< say a >}}', '<p>a</p><pre><code>{{&lt; say a &gt;}}\n</code></pre>'],
    ['{{< other >}}{{< say a >}}{{< /other >}}', '<p>{{&lt; other &gt;}}a{{&lt; /other &gt;}}</p>'],
    ['{{< ../basic >}} {{< say "a >}}', '<p>{{&lt; ../basic &gt;}} {{&lt; say &quot;a &gt;}}</p>'],
  ])('%j', async (markdown, html) => {
    expect(await rendered(markdown.replaceAll('\n', lineBreak))).toBe(html);
  });
});

test('a template has the entry and the page, may wait, and keeps what it sets', async () => {
  const html = await rendered('---\ntitle: T\n---\n{{< all on=false >}}\n\n## H', {
    'templates/basic.html': '#set($body = "own")$content.get($page.path)$body',
    'templates/shortcodes/all.html':
      '#set($body = 1)$entry.title $entry.url $page.path $entry.toc[0].text#if($args.on)!#end $content.get("b.md")',
    'content/b.md': '{{< say b >}}',
  });
  expect(html).toBe('T /a.html /a.html H b\n<h2 id="h">H</h2>own');
});

test('footnotes and heading ids are shared with the bodies', async () => {
  const html = await rendered('## A\n\n{{< note >}}\n## A\n\nb[^1]\n{{< /note >}}\n\n[^1]: c');
  expect(html.match(/ id="a[^"]*"/g)?.sort()).toEqual([' id="a"', ' id="a-1"']);
  expect(html).toMatch(/footnote-ref.*<\/aside>.*footnote-item/);
});

test('a body that is not printed takes its footnotes with it, and the others keep their numbers', async () => {
  const html = await rendered('{{< none >}}a[^a]{{< /none >}} b[^b]\n\n[^a]: gone\n[^b]: kept', {
    'templates/shortcodes/none.html': '',
  });
  expect(html).toMatch(/\[2\].*value="2"><p>kept/);
  expect(html).not.toContain('gone');
});

test("in an entry that is a template, a visitor's text is an argument but never a call", async () => {
  const site = await siteOf('---\nmerge: true\n---\n#set($q = $request.getParameter("q"))\n$q {{< note title="$q" >}}');
  const text = '&quot; {{&lt; say a &gt;}}';
  expect(compact(await site.text(`/a.html?q=${encodeURIComponent('" {{< say a >}}')}`))).toBe(
    `<p>${text} ${aside('', text)}</p>`,
  );
});

test("visitors' Markdown calls none", async () => {
  const html = await rendered('', {
    ...configWith('<repository name="book"><root>book</root><write-allowed>true</write-allowed></repository>'),
    'templates/basic.html': '$book.get("a.md") $book.entry("a.md").summary',
    'book/a.md': '{{< say a >}}',
  });
  expect(html).toBe('<p>{{&lt; say a &gt;}}</p> {{&lt; say a &gt;}}');
});

test('lists, search and feeds have the output, and follow a template as it comes and changes', async () => {
  const site = await siteOf('---\ndate: 2020-01-01\n---\nIt is {{< colour >}}. {{< here >}}Inside{{< /here >}}', {
    ...LIST,
    ...configWith('<feed path="/feed.atom"/>'),
    'templates/shortcodes/here.html': '$body $page.path',
  });
  const shown = () => Promise.all(['/a.html', '/feed.atom', '/list.html?q=inside'].map((url) => site.text(url)));
  for (const text of await shown()) expect(text).toContain('colour');
  for (const colour of ['green', 'purple']) {
    site.writeNow({ 'templates/shortcodes/colour.html': colour });
    const inPage = expect.stringContaining(`It is ${colour}. Inside /a.html`);
    expect(await shown()).toEqual([inPage, inPage, `[It is ${colour}. Inside]`]);
    expect(await site.text(`/list.html?q=${colour}`)).toContain(colour);
  }
  expect([await site.text('/list.html?q=green'), await site.text('/list.html?q=colour')]).toEqual(['', '']);
});

test('the watcher shows a first template in a folder that did not exist', async () => {
  const site = await siteWith({ ...FILES, 'content/a.md': '{{< shop/price >}}' });
  expect(await site.text('/a.html')).toContain('shop/price');
  site.write({ 'templates/shortcodes/shop/price.html': '12' });
  await expect.poll(() => site.text('/a.html')).toBe('12\n');
});

test('a file that an argument names is served, and its link is right on any page', async () => {
  const files = {
    ...FILES,
    'content/a.md': '',
    'templates/shortcodes/get.html': '<a href="$args.file" title="$page.path">Get</a>',
    'templates/other.html': '$content.get("posts/b.md")',
    'pages/other.xml': '<page><template>other</template></page>',
    'content/posts/b.md': '{{< get file="my map.pdf" >}} {{< unknown "c.pdf" >}} [a]({{< say "../a.md" >}})',
    'content/posts/draft.md': '---\ndraft: true\n---\n{{< get file="d.pdf" >}}',
    ...Object.fromEntries(['my map', 'c', 'd'].map((name) => [`content/posts/${name}.pdf`, name])),
    ...configWith('<repository name="content"><root>content</root></repository>'),
  };
  // In development, the author would see the draft.
  const site = await siteWith(files, { production: true });
  expect((await site.text('/other.html')).match(/href="[^"]*"/g)).toEqual([
    'href="/posts/my%20map.pdf"',
    'href="/a.html"',
  ]);
  const statuses = ['my%20map', 'c', 'd'].map(async (name) => (await site.get(`/posts/${name}.pdf`)).status);
  expect(await Promise.all(statuses)).toEqual([200, 404, 404]);
});

test.each([
  ['#if(', 'templates/shortcodes/bad.html:1'],
  ['$content.get("a.md")', 'shortcode-loop'],
])('a template with %s fails its page, names the call, and spares lists', async (template, cause) => {
  const site = await siteOf('Text\n\n{{< bad >}}', { ...LIST, 'templates/shortcodes/bad.html': template });
  expect((await site.get('/a.html')).status).toBe(500);
  expect(site.logText).toContain(cause);
  expect(site.logText).toContain('content/a.md:3:1');
  expect(await site.text('/list.html?q=text')).toBe('[Text]');
});

test('calls that are nested too deep are refused', async () => {
  const site = await siteOf('{{< note >}}'.repeat(5000) + '{{< /note >}}'.repeat(5000));
  expect((await site.get('/a.html')).status).toBe(500);
  expect(site.logText).toContain('nested more than 50 deep');
});

test('`check` names what would be printed as text, and nothing else', async () => {
  const findings = await checkSite(
    folderWith({
      ...FILES,
      'content/a.md': '{{< note title="{{ a }}" >}}\n\n    {{< nope >}}\n{{< /note >}}\n{{< /say >}}\n{{< say "a >}}',
      'content/shown.md': '{{</* nope */>}} {{%/* /note */%}}',
      'content/b.md': '---\nmerge: true\n---\n{{< nope >}}\n\n    {{< note >}}a{{< /note >}}',
    }),
  );
  expect(findings.map(({ file, line, hint }) => `${file}:${line} ${hint}`)).toEqual([
    expect.stringMatching(/^content\/a.md:3 There is no templates\/shortcodes\/nope.html/),
    'content/a.md:5 No tag of that name is open.',
    expect.stringMatching(/^content\/a.md:6 .*quote/),
    expect.stringMatching(/^content\/b.md:4 .*nope.html/),
  ]);
});

test("the starters' shortcodes", async () => {
  const templates = ['figure', 'details', 'youtube'].map((name) => `templates/shortcodes/${name}.html`);
  const files = templates.map((name) => [name, readFileSync(path.join(project, 'starters/shared', name), 'utf8')]);
  const html = await rendered(
    [
      '{{< figure src="/a.png" alt="A" caption="B & C" link="/a.png" width=10 >}}',
      '{{< figure "/b.png" >}}',
      '{{< details "Why" open=true >}}\n*So*\n{{< /details >}}',
      '{{< youtube id="a-1" start=30 >}}',
    ].join('\n\n'),
    Object.fromEntries(files),
  );
  expect(html.split(/(?=<figure|<details|<iframe)/)).toEqual([
    '<figure><a href="/a.png"><img src="/a.png" alt="A" width="10"></a><figcaption>B &amp; C</figcaption></figure>',
    '<figure><img src="/b.png" alt=""></figure>',
    '<details open><summary>Why</summary><p><em>So</em></p></details>',
    expect.stringContaining('src="https://www.youtube-nocookie.com/embed/a-1?start=30"'),
  ]);
});

test('any quoted argument is read back as it was', () => {
  const values = fc.array(fc.string({ unit: fc.constantFrom(...'a "\'`\\\n{}<>%/=$#é') }), { maxLength: 4 });
  fc.assert(
    fc.property(values, (given) => {
      const text = `{{< a ${given.map((value) => `"${value.replace(/["\\]/g, '\\$&')}"`).join(' ')} >}}`;
      expect(shortcodeTagsIn(text).map(({ args, end }) => [[...args.values()], end])).toEqual([[given, text.length]]);
    }),
    { seed: 1, numRuns: 500 },
  );
});
