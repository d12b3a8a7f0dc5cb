import { expect, test } from 'vitest';
import { imported, page } from './imported.js';

test("Eleventy's data cascade gives the addresses, and none of its code runs", async () => {
  const { answers, read } = await imported({
    'eleventy.config.js': `throw new Error('ran');
export default (config) => { config.addPassthroughCopy({ './public/': '/' }); return { dir: { input: 'src' } }; };`,
    'src/.eleventyignore': 'notes/',
    'public/a.txt': 'a',
    'src/posts/posts.json': '{"permalink": "/{{ page.date | date: \'%Y\' }}/{{ title | slugify }}/", "tags": "fruit"}',
    'src/posts/2020-01-02-a.md': page('title: Pears & Plums'),
    'src/about/about.md': '---js\nconst title = "About";\n---\n{{ title }}',
    'src/parts/parts.11tydata.js': 'export default { permalink: false };',
    'src/parts/a.md': page(''),
    'src/maybe/maybe.11tydata.js': 'export default { eleventyComputed: { permalink: (data) => data.ready } };',
    'src/maybe/a.md': page(''),
    'src/notes/a.md': page(''),
  });
  const expected = {
    '/2020/pears-and-plums/': 200,
    '/about/': 200,
    '/a.txt': 200,
    '/tags/fruit/': 200,
    '/parts/a/': 404,
    '/maybe/a/': 404,
    '/notes/a/': 404,
  };
  expect(await answers(expected)).toEqual(expected);
  expect(read('content/about/about.md')).toMatch(/^About$/m);
});

test('a page that Eleventy kept out of its collections keeps its address, and is in no list', async () => {
  const { site } = await imported({
    'eleventy.config.js': 'export default () => ({});',
    'about.md': page('title: About'),
    'offer.md': page('title: Offer\neleventyExcludeFromCollections: true'),
  });
  expect(await site.text('/offer/')).toContain('Some text.');
  const found = await site.text('/search/?q=text');
  expect([found.includes('About'), found.includes('Offer')]).toEqual([true, false]);
});

test("Zola's addresses, anchors, drafts and shortcodes carry over", async () => {
  const toml = (fields: string, body = '') => `+++\n${fields}\n+++\n${body}`;
  const { answers, site } = await imported(
    {
      'config.toml':
        'base_url = "https://orchard.example"\ngenerate_feeds = true\nignored_content = ["*.wip.md"]\ntaxonomies = [{name = "tags"}]',
      'content/blog/_index.md': toml('redirect_to = "blog/creme-brulee"'),
      'content/blog/2020-01-02_Crème Brûlée.md': toml(
        '[taxonomies]\ntags = ["Sweet Things"]',
        '## It\'s v1.2\n\n{% note(title="Mind") %}Hot{% end %}',
      ),
      'content/blog/a.wip.md': toml(''),
      'content/plans/_index.md': toml('draft = true'),
      'content/plans/a.md': toml(''),
    },
    'docs',
  );
  const expected = {
    '/blog/': '/blog/creme-brulee/',
    '/atom.xml': 200,
    '/tags/sweet-things/': 200,
    '/blog/a-wip/': 404,
    '/plans/a/': 404,
  };
  expect(await answers(expected)).toEqual(expected);
  expect(await site.text('/blog/creme-brulee/')).toMatch(/id="it-s-v1-2"[^]*Mind[^]*Hot/);
});

test('a page whose draft state a script decides stays hidden, though it has a permalink', async () => {
  const { answers } = await imported({
    'eleventy.config.js': 'export default function () {}',
    'notes/notes.11tydata.js': 'export default { draft: !process.env.PREVIEW };',
    'notes/a.md': page('title: A\npermalink: /a/'),
    'notes/b.md': page('title: B\npermalink: /b/\ndraft: false'),
  });
  const expected = { '/a/': 404, '/b/': 200 };
  expect(await answers(expected)).toEqual(expected);
});
