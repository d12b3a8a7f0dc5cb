import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { folderWith, type Files } from '../support/folder.js';
import { siteWith } from '../support/site.js';

test("Eleventy's JSON front matter is read, and its JavaScript is named and never published", async () => {
  const site = await siteWith(
    {
      'pages/default.xml': '<page/>',
      'templates/basic.html': '$page.title: $content.get($page.path)',
      'content/a.md': '---json\n{ "title": "A" }\n---\nText',
      'content/b.md': '---js\nconst draft = true;\n---\nSecret',
    },
    { production: true },
  );
  expect(await site.text('/a.html')).toBe('A: <p>Text</p>\n');
  expect(await site.text('/b.html')).not.toContain('Secret');
  expect(await checkSite(site.folder)).toMatchObject([{ file: 'content/b.md', line: 1, code: 'invalid-front-matter' }]);
});

test("a post whose date cannot be read sorts by the date in its file's name", async () => {
  const site = await siteWith({
    'pages/index.xml': '<page><content name="posts" sort="-date"/></page>',
    'templates/basic.html': '#foreach($post in $posts)$post.title #end',
    'content/2020-01-01-old.md': '---\ntitle: Old\ndate: 2020-01-01 10:00 2020 -0800\n---\n',
    'content/2021-01-01-new.md': '---\ntitle: New\n---\n',
  });
  expect(await site.text('/')).toBe('New Old ');
});

test('a link to a Markdown file may start at the top of the content, as in Eleventy', async () => {
  const site = await siteWith({
    'pages/default.xml': '<page/>',
    'templates/basic.html': '$content.get($page.path)',
    'content/blog/a.md': '[b](blog/b.md)',
    'content/blog/b.md': 'B',
  });
  expect(await site.text('/blog/a.html')).toContain('href="/blog/b.html"');
});

const PAGES = { 'pages/default.xml': '<page/>', 'templates/basic.html': '$content.get($page.path)' };
const findingsIn = async (files: Files): Promise<string[]> =>
  (await checkSite(folderWith({ ...PAGES, ...files }))).map(({ file, line, code }) => `${file}:${line} ${code}`);

test("Hexo's front matter needs no opening line", async () => {
  const site = await siteWith(
    {
      ...PAGES,
      'templates/basic.html': '$!page.title|$content.get($page.path)',
      'content/a.md': 'title: Frost\ntags:\n- cold\n\n---\nText',
      'content/b.md': 'title: Later\npublished: false\n---\nSecret',
      'content/c.md': 'title: a word\n\nIt has a meaning.\n\n---\n',
    },
    { production: true },
  );
  expect(await site.text('/a.html')).toBe('Frost|<p>Text</p>\n');
  expect((await site.get('/b.html')).status).toBe(404);
  expect(await site.text('/c.html')).toContain('|<p>title: a word</p>');
});

test("Astro's and Hugo's other names for the date count", async () => {
  const site = await siteWith({
    'pages/index.xml': '<page><content name="posts" kind="post" sort="date"/></page>',
    'templates/basic.html': '#foreach($post in $posts)$post.path $post.date #end',
    'content/a.md': '---\npubDate: "2024-03-03"\n---\n',
    'content/b.md': '---\npublished: 2024-02-02\n---\n',
    'content/c.md': '---\npublishDate: 2025-01-01\ndate: 2024-01-01\n---\n',
    'content/d.md': '---\npublished: true\n---\n',
  });
  expect(await site.text('/')).toBe('c.md 2024-01-01 b.md 2024-02-02 a.md 2024-03-03 ');
});

test('merge: false keeps HTML from being run, however it is brought in', async () => {
  const text = '<p>$site.name ## #if(</p>';
  const site = await siteWith({
    ...PAGES,
    'templates/basic.html': '$content.get("a.html")|$page.entry.body|#parse("repository:content://a.html")',
    'content/a.html': `---\nmerge: false\n---\n${text}`,
  });
  expect(await site.text('/a.html')).toBe([text, text, text].join('|'));
  expect(await checkSite(site.folder)).toEqual([]);
});

test('a link does not publish the source of a page in another format', async () => {
  const site = await siteWith({
    ...PAGES,
    'content/a.md': '[B](b.mdx) [C](c.rst)',
    'content/b.mdx': '---\ndraft: true\n---\nSecret',
    'content/c.rst': 'A download',
  });
  expect([(await site.get('/b.mdx')).status, (await site.get('/c.rst')).status]).toEqual([404, 200]);
});

test.for([
  ['---\ntitle: A\npublished: flase\n---\n', '3 invalid-flag'],
  ['---\nPrivate: ture\n---\n', '1 private-not-guarded'],
  ['---\ndraft: [true]\n---\n', '2 invalid-flag'],
  ['---\ntitle: A\npubDate: Jul 38 2022\n---\n', '3 invalid-date'],
  ['<!-- a note -->\n---\ndraft: true\n---\n', '3 front-matter-ignored'],
  ['----\r\ntitle: A\r\n----\r\n', '2 front-matter-ignored'],
  ['---\ntitle: A\n---\ndraft: true\n---\n', '4 front-matter-ignored'],
  ['{"title": "A", "draft": true}\n', '1 front-matter-ignored'],
  ['Title: A\nStatus: draft\n\nText', '2 front-matter-ignored'],
  ['Text\n\n:::tip Try\nThis\n:::\n', '3 foreign-syntax'],
  ['!!! note\n\n    Text\n', '1 foreign-syntax'],
  ["import Tabs from '@theme/Tabs';\n", '1 foreign-syntax'],
  ['## A {#a}\n\n## B {#b .wide}\n', '3 foreign-syntax'],
  ['---\npublished: 2024-01-01\nprivate: no\n---\n```\ndraft: true\n:::tip\n```\n`a` !!! so', undefined],
])('check on %j', async ([text = '', finding]) => {
  expect(await findingsIn({ 'content/a.md': text })).toEqual(finding ? [`content/a.md:${finding}`] : []);
});

test('check names what is left out, and what other generators would leave out', async () => {
  const names = ['a.mdx', 'b.mdx', 'c.MD', '_includes/a.html', '_includes/b.html', '_index.md', '_own/a.md'];
  expect(
    await findingsIn({
      'config.xml': `<jpublish><repository name="content"><urls/><urls under="_own"/></repository>
        <redirect from="/news" to="/blog/"/><redirect from="/shop" to="/shop/"/></jpublish>`,
      'pages/news/index.xml': '<page><template>plain</template></page>',
      'pages/blog/index.xml': '<page><template>plain</template></page>',
      'pages/shop/index.xml': '<page><template>plain</template></page>',
      'templates/plain.html': 'Plain',
      ...Object.fromEntries(names.map((name) => [`content/${name}`, 'Text'])),
    }),
  ).toEqual([
    'config.xml:2 page-hidden',
    'content/_includes/a.html:1 underscore-published',
    'content/a.mdx:1 content-ignored',
    'content/c.MD:1 content-ignored',
  ]);
});
