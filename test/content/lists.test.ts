import fc from 'fast-check';
import { expect, test } from 'vitest';
import { slugOf } from '../../src/content/entries/slug.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const post = (title: string, day: number, more = ''): string =>
  `---\ntitle: ${title}\ndate: 2024-01-0${day}\ntags: [Open Source]\n${more}---\ndogs`;
const paged = (attributes: string): string =>
  `<page><template>list</template><content name="posts" kind="post" sort="-date" limit="2" paged="true" ${attributes}/></page>`;

const BLOG = {
  'pages/default.xml': '<page/>',
  'pages/news/index.xml': paged('under="news"'),
  'pages/search.xml': paged('search="${request.q}"'),
  'pages/tags/[tag].xml': paged('tag="${params.tag}"'),
  'templates/list.html': '#foreach($p in $posts)$p.title#end $!posts.previousUrl|$!posts.nextUrl|$!posts.urlOf(3)',
  'templates/basic.html':
    '#set($all = $content.find({"kind": "post", "sort": "-date", "limit": 1}))' +
    '$!all.before($page.entry).title|$!page.entry.title|$!all.after($page.entry).title',
  'content/news/a.md': post('A', 3),
  'content/news/b.md': post('B', 2),
  'content/news/c.md': post('C', 2),
  'content/news/d.md': post('D', 2),
  'content/news/e.md': '---\ntitle: E\npath: 2023/12/31/e\n---\n',
  'content/news/draft.md': post('X', 2, 'draft: true\n'),
  'content/news/private.md': post('X', 2, 'private: true\n'),
  'content/news/_index.md': post('X', 2),
  'content/news/notes.txt': post('X', 2),
  'content/news/data.json': '{"title": "X", "date": "2024-01-02"}',
};

test('a paged list has addresses, and follows an edit', async () => {
  const site = await siteWith(BLOG, { production: true });
  expect(await site.text('/news/')).toBe('AB |/news/page/2/|/news/page/3/');
  expect(await site.text('/news/page/2/')).toBe('CD /news/|/news/page/3/|/news/page/3/');
  expect(await site.text('/news/page/3/index.html')).toBe('E /news/page/2/||/news/page/3/');
  expect((await site.get('/news/page/4/')).status).toBe(404);
  const first = await site.get('/news/page/1/?q=a');
  expect([first.status, first.headers.get('location')]).toEqual([301, '/news/?q=a']);
  expect((await site.get('/news/page/2')).headers.get('location')).toBe('/news/page/2/');
  site.writeNow({ 'content/news/a.md': post('A', 3, 'draft: true\n') });
  expect(await site.text('/news/page/2/')).toBe('DE /news/||');
  expect((await site.get('/news/page/3/')).status).toBe(404);
});

test('paging works under a tag and keeps a search', async () => {
  const site = await siteWith(BLOG, { production: true });
  expect(await site.text('/tags/open-source.html')).toBe('AB |/tags/open-source/page/2/|');
  expect(await site.text('/tags/Open%20Source/page/2/')).toBe('CD /tags/Open%20Source.html||');
  expect(await site.text('/search/page/2/?q=dogs&other=1')).toBe('CD /search.html?q=dogs||');
});

test('page addresses have the base path and the language', async () => {
  const config = (locales: string) => configWith(`<base-path>/b</base-path>${locales}`);
  const files = { ...BLOG, 'content/news/c_de.md': post('Z', 2) };
  const prefixed = await siteWith(
    { ...files, ...config('<locales urls="prefix">en de</locales>') },
    { production: true },
  );
  expect(await prefixed.text('/b/de/news/')).toContain('|/b/de/news/page/2/|');
  expect(await prefixed.text('/b/de/news/page/2/')).toContain('ZD /b/de/news/|/b/de/news/page/3/');
  expect((await prefixed.get('/b/de/news/page/1/')).headers.get('location')).toBe('/b/de/news/');
  const named = await siteWith({ ...files, ...config('<locales>en de</locales>') }, { production: true });
  expect(await named.text('/b/news/page/2/index_de.html')).toContain('ZD /b/news/index_de.html|');
});

test.each(['/news/', '/news/index.html', '/news/*'])('a guard on %s covers every page', async (path) => {
  const site = await siteWith({
    ...BLOG,
    ...configWith(`<path-action path="${path}" name="guard.js"/>`),
    'actions/guard.js': 'export default ({ context }) => { context.put("redirect", "/login.html"); };',
  });
  for (const page of ['/news/page/1/', '/news/page/2/', '/news/page/2/index.html', '/news/page/9/'])
    expect((await site.get(page)).headers.get('location')).toContain('/login.html');
});

test('before and after follow the order of all the matches', async () => {
  const site = await siteWith(BLOG, { production: true });
  const pages = await Promise.all(['a', 'c', 'e', 'private', 'none'].map((name) => site.text(`/news/${name}.html`)));
  expect(pages).toEqual(['|A|B', 'B|C|D', 'D|E|', '|X|', '||']);
});

test('an entry has a table of contents and a word count, unless the names are taken', async () => {
  const site = await siteWith({
    'pages/default.xml': '<page/>',
    'pages/own.xml': '<page><property name="entry" value="mine"/></page>',
    'templates/basic.html':
      '#if($page.entry.words)$page.entry.words #foreach($h in $page.entry.toc)$h.level:${h.id}(#foreach($c in $h.children)$c.id=$c.text#end)#end#else$page.entry#end',
    'content/a.md': "## One\n\ndon't stop\n\n#### *One*\n\n## Two {#2nd}",
    'content/merged.md': '---\nmerge: true\nwords: 9\n---\n#set($x = "Rex")\n\n## Dog $x\n',
    'content/ja.html': '<h2 id="x">猫</h2><p>私は猫です。</p>',
    'content/own.md': 'text',
  });
  expect(await site.text('/a.html')).toBe('5 2:one(one-1=One)2:2nd()');
  expect(await site.text('/merged.html')).toBe('9 2:dog-rex()');
  expect(await site.text('/ja.html')).toBe('5 2:x()');
  expect(await site.text('/own.html')).toBe('mine');
});

test('the JSON of an entry has its links resolved', async () => {
  const site = await siteWith({
    ...pageWith('$content.entry("a.md").toJSON().body'),
    'content/a.md': '[b](b.md)',
    'content/b.md': 'b',
  });
  expect(await site.text('/')).toContain('b.html');
});

test('a tree is ordered, and knows the current page', async () => {
  const site = await siteWith(
    {
      'pages/default.xml': '<page/>',
      'templates/basic.html':
        '#macro(m $ns)#foreach($n in $ns)[$n.title#if($n.current)*#elseif($n.containsCurrent)+#end#m($n.children)]#end#end' +
        '#set($t = $content.tree("docs"))#m($t.children) #foreach($n in $t.trail)/$n.title#end $!t.previous.url|$!t.next.url',
      'content/docs/README.md': '# Manual',
      'content/docs/10-z.md': 'z',
      'content/docs/2-y.md': 'y',
      'content/docs/last.md': '---\nnav_order: 10\ntitle: Ten\n---\n',
      'content/docs/guide/_index.md': '---\nweight: 2\ntitle: Guide\n---\n',
      'content/docs/guide/a.md': '# Start',
      'content/docs/bare/b.html': '<h1>B</h1>',
      'content/docs/hidden/draft.md': '---\ndraft: true\n---\n',
      'content/docs/private.md': '---\nprivate: true\n---\n',
      'content/docs/data.json': '{}',
    },
    { production: true },
  );
  expect(await site.text('/docs/guide/a.html')).toBe(
    '[Guide+[Start*]][Ten][2-y][10-z][bare[B]] /Manual/Guide/Start /docs/guide/_index.html|/docs/last.html',
  );
  expect(await site.text('/docs/README.html')).toContain(' /Manual |/docs/guide/_index.html');
  site.writeNow({ 'content/docs/2-y.md': '---\norder: 0\n---\n# First' });
  expect(await site.text('/other.html')).toBe('[First][Guide[Start]][Ten][10-z][bare[B]]  |');
});

test.each([
  ['Crème Brûlée, Straße!', 'creme-brulee-strasse'],
  ["What's new in 1.2?", 'whats-new-in-1-2'],
  ['Новый Год', 'новый-год'],
  ['हिन्दी भाषा', 'हिन्दी-भाषा'],
  ['日本語 ブログ', '日本語-ブログ'],
  ['🎉', '🎉'],
  ['C++17', 'c-plus-plus-17'],
  ['C# and #hash', 'c-sharp-and-hash'],
])('the slug of %s is %s', (text, slug) => expect(slugOf(text)).toBe(slug));

test('a slug is one harmless segment of a path', () => {
  const isHarmless = (text: string): void => void expect(slugOf(text)).not.toMatch(/[\s/\\.?#%<>"'&]|^-|-$/);
  fc.assert(fc.property(fc.string({ unit: 'binary' }), isHarmless), { seed: 1 });
});

test.each([
  ['permalink: /2024/03/05/a/', '2024-03-05'],
  ['path: inside/2024/03/05/a', '2024-03-05'],
  ['path: 2024/13/45/a', ''],
  ['path: 2024/03/05/a\ndate: 2020-01-01', '2020-01-01'],
])('the date of an entry with %j is "%s"', async (frontMatter, date) => {
  const site = await siteWith({
    ...pageWith('$!content.entry("a.md").date'),
    'content/a.md': `---\n${frontMatter}\n---\n`,
  });
  expect(await site.text('/')).toBe(date);
});
