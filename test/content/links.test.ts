import { existsSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { runCommand } from '../support/command.js';
import { folderWith, type Files } from '../support/folder.js';
import { configWith, siteWith, type TestSite } from '../support/site.js';

const PAGES = { 'pages/default.xml': '<page><content name="body"/></page>', 'templates/basic.html': '$body' };
const serve = (files: Files, config = ''): Promise<TestSite> =>
  siteWith({ ...PAGES, ...configWith(config), ...files }, { production: true });
const repository = (rules: string): string => `<repository name="content">${rules}</repository>`;
const empty = (...names: string[]): Files => Object.fromEntries(names.map((name) => [`content/${name}`, 'x']));

async function linksAt(site: TestSite, url: string): Promise<string[]> {
  const { body: text } = await site.get(url);
  return Array.from(text.matchAll(/ (?:href|src|srcset|poster)="([^"]*)"/g), ([, link = '']) => link);
}

async function expectStatuses(site: TestSite, wanted: Record<string, number>): Promise<void> {
  const found: Record<string, number> = {};
  for (const url of Object.keys(wanted)) found[url] = (await site.get(url)).status;
  expect(found).toEqual(wanted);
}

describe('links', () => {
  test('lead to pages and get the base path, and stay as they are where they are right', async () => {
    const links = ['b.md', '../c.md?x=1&y#top', '@/c.md', '/c.html', '/club/c.html', 'b.html', '#top', '//host/a.md'];
    const site = await serve(
      { 'content/n/a.md': links.map((link) => `[x](${link})`).join(' '), ...empty('n/b.md', 'c.md') },
      '<base-path>/club</base-path>',
    );
    expect(await linksAt(site, '/club/n/a.html')).toEqual([
      '/club/n/b.html',
      '/club/c.html?x=1&amp;y#top',
      ...Array<string>(3).fill('/club/c.html'),
      ...links.slice(5),
    ]);
  });

  test('work in a list, in raw HTML too', async () => {
    const site = await serve({
      'pages/index.xml': '<page><template>list</template></page>',
      'templates/list.html': '$content.entry("n/a.md").body',
      'content/n/a.md': '<img srcset="a.png 1x, b,c.png 2x"><video poster="é f.png"></video>\n\n[x](b.html)',
      ...empty('n/a.png', 'n/é f.png'),
    });
    expect(await linksAt(site, '/')).toEqual(['/n/a.png 1x, /n/b,c.png 2x', '/n/%C3%A9%20f.png', '/n/b.html']);
    await expectStatuses(site, { '/n/a.png': 200, '/n/%C3%A9%20f.png': 200 });
  });

  test('of a fragment stay relative to the page that includes it, until an edit gives them a target', async () => {
    const site = await serve({
      'pages/index.xml': '<page><template>home</template></page>',
      'templates/home.html': '$content.get("parts/menu.md")',
      'content/parts/menu.md': '[x](about.html)',
      ...empty('about.md'),
    });
    for (let time = 0; time < 3; time++) expect(await linksAt(site, '/')).toEqual(['about.html']);
    site.writeNow(empty('parts/about.md'));
    await expect.poll(() => linksAt(site, '/'), { timeout: 10_000 }).toEqual(['/parts/about.html']);
  });

  test("keep a merged template's data escaped", async () => {
    const site = await serve({
      'templates/basic.html': '$body<script>s = "$body"</script>',
      'content/a.md': '---\nmerge: true\n---\n#set($q = $request.getParameter("q"))\n[x](long-name.md) $q',
      ...empty('long-name.md'),
    });
    const { body: text } = await site.get('/a.html?q=%3Cb%3E');
    expect(text).toContain('<a href="/long-name.html">x</a> &lt;b&gt;');
    expect(text).not.toContain('<b>');
  });
});

describe('with addresses', () => {
  const POSTS = {
    'content/posts/trip/index.md': '---\nimage: cover.jpg\n---\n![](a.png) [x](../b/) [y](../b.md) [z](/news/b/)',
    'content/posts/b.md': '![](b.png) ![](../trip/other.png) ![](../shared.png)',
    ...empty('posts/trip/a.png', 'posts/trip/cover.jpg', 'posts/trip/other.png', 'posts/b.png', 'shared.png'),
  };
  const URLS = repository('<urls under="posts" pattern="/news/:slug/"/>');

  test('files answer at their own path and beside the address', async () => {
    const site = await serve(POSTS, URLS);
    expect(await linksAt(site, '/news/trip/')).toEqual(['a.png', '../b/', '/news/b/', '/news/b/']);
    expect(await linksAt(site, '/news/b/')).toEqual(['b.png', '../trip/other.png', '/shared.png']);
    const beside = ['/news/trip/a.png', '/news/trip/cover.jpg', '/news/trip/other.png', '/news/b/b.png'];
    const own = ['/posts/trip/a.png', '/posts/trip/other.png', '/posts/b.png', '/shared.png', '/news/shared.png'];
    await expectStatuses(site, Object.fromEntries([...beside, ...own].map((url) => [url, 200])));
    await expectStatuses(site, { '/news/b/a.png': 404 });
  });

  test('a guard on the address covers a file at its own path', async () => {
    const deny = { 'actions/Deny.ts': `export default () => ({ redirect: '/login.html' });` };
    const site = await serve({ ...POSTS, ...deny }, `${URLS}<path-action path="/news/b/" name="Deny"/>`);
    await expectStatuses(site, { '/posts/b.png': 302, '/news/b/b.png': 302, '/posts/trip/a.png': 200 });
  });

  test("links stay in the page's language", async () => {
    const site = await serve(POSTS, `${URLS}<locales default="en" urls="prefix">fr</locales>`);
    const links = await linksAt(site, '/fr/news/trip/');
    expect(links).toEqual(['/news/trip/a.png', '../b/', '/fr/news/b/', '/fr/news/b/']);
    await expectStatuses(site, { '/fr/news/trip/cover.jpg': 200 });
  });
});

describe('files beside content', () => {
  test('are served only when an entry that the visitor may open refers to them, or <public> opens them', async () => {
    const refused = ['unused.png', 'code.png', 'draft.png', '.env', 'config.toml', 'data.json'];
    const refusedInOpen = ['open/draft.png', 'open/.secret', 'open/b.md', 'open/post/unused.png'];
    const served = ['a.png', 'private.png', 'cover.jpg', 'deep.jpg', 'list.csv', 'LICENSE', 'open/any.pdf'];
    const site = await serve(
      {
        ...empty(...refused, ...refusedInOpen, ...served),
        'content/a.md':
          '---\nimage: cover.jpg\nextra: { all: [{ src: deep.jpg }] }\n---\n![](a.png) `![](code.png)`\n' +
          '[a](.env) [b](config.toml) [c](data.json) [d](list.csv) [e](LICENSE)',
        'content/d.md': '---\ndraft: true\n---\n![](draft.png) ![](open/draft.png) ![](a.png)',
        'content/open/post/index.md': '---\ndraft: true\n---\n',
        'content/p.md': '![](private.png)',
      },
      repository('<private path="/p.md"/><public path="/open/*"/>'),
    );
    await expectStatuses(site, Object.fromEntries(served.map((name) => [`/${name}`, 200])));
    await expectStatuses(site, Object.fromEntries([...refused, ...refusedInOpen].map((name) => [`/${name}`, 404])));
  });

  test('are not served from an untrusted repository', async () => {
    const files = { 'content/a.md': '![](a.svg)', ...empty('a.svg') };
    await expectStatuses(await serve(files, repository('<write-allowed>true</write-allowed>')), { '/a.svg': 404 });
  });

  test('are under the guards of the entries that refer to them, and follow edits', async () => {
    const site = await serve(
      {
        'actions/Deny.ts': `export default () => ({ redirect: '/login.html' });`,
        'content/members/a.md': '![](../img/secret.png) ![](/img/both.png)',
        'content/b.md': '![](img/both.png)',
        ...empty('img/secret.png', 'img/both.png'),
      },
      '<path-action path="/members/*" name="Deny"/>',
    );
    await expectStatuses(site, { '/img/secret.png': 302, '/img/both.png': 200 });
    site.writeNow({ 'content/b.md': '![](img/secret.png)' });
    await expect.poll(async () => (await site.get('/img/secret.png')).status, { timeout: 10_000 }).toBe(200);
    await expectStatuses(site, { '/img/both.png': 302 });
  });

  test('are exported', async () => {
    const folder = folderWith({
      ...PAGES,
      'content/t/index.md': '---\nimage: cover.jpg\n---\n![](a.png)',
      ...empty('t/a.png', 't/cover.jpg', 't/unused.png'),
    });
    const out = path.join(folder, 'out');
    await runCommand(['build', '--out', out], { cwd: folder });
    const written = ['a.png', 'cover.jpg', 'unused.png'].filter((name) => existsSync(path.join(out, 't', name)));
    expect(written).toEqual(['a.png', 'cover.jpg']);
  });
});

test('check names a link that leads nowhere, at its line', async () => {
  const findings = await checkSite(
    folderWith({
      ...PAGES,
      'content/a.md': '---\nimage: no.jpg\n---\n[ok](b.md) ![](a.png)\n\n[c.md](c.md)\n![](<gone é.png>)\n[x](d.json)',
      'content/d.json': '{}',
      ...empty('b.md', 'a.png'),
    }),
  );
  expect(findings.map(({ line, code }) => `${line} ${code}`)).toEqual([
    '2 broken-link',
    '6 broken-link',
    '7 broken-link',
    '8 link-not-served',
  ]);
});
