import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CrawlClient } from '../../src/publish/crawl/crawl-client.js';
import { sitemapFiles } from '../../src/publish/sitemap/sitemap-files.js';
import { runCommand } from '../support/command.js';
import { configWith, serveFolder, siteWith } from '../support/site.js';

const PAGES = { 'pages/default.xml': '<page/>', 'templates/basic.html': '$content.get($page.path)' };
const pathsIn = (xml: string): string[] => [...xml.matchAll(/<loc>https?:\/\/[^/]+(.*?)</g)].map(([, url]) => url);

test.for([
  ['', '/walk/index_fr.html'],
  ['urls="prefix"', '/fr/walk/'],
])('the sitemap is the same served and exported, with only what should be found: %s', async ([urls, french]) => {
  const site = await siteWith({
    ...PAGES,
    ...configWith(`<site-url>https://club.example</site-url><sitemap/><locales ${urls}>en fr</locales>
      <header path="/header.html" name="x-robots-tag" value="noindex"/><path-action path="/members/*" name="Refuse"/>
      <redirect from="/old.html" to="/"/>`),
    'actions/Refuse.js': 'export default ({ response }) => { response.sendError(403); };',
    'content/index.html':
      '<a href="/old.html"></a><a href="/private.html"></a><!-- <meta name="robots" content="noindex"> -->',
    'content/walk/index.md': '---\ndate: 2024-05-01\nupdated: 2024-06-01\n---\nWalk',
    'content/walk/index_fr.md': 'Promenade',
    'content/meta.html': '<META content="noindex, follow" name=robots>',
    'content/copy.html': '<link rel="canonical" href="/walk/">',
    'content/front.md': '---\nnoindex: true\n---\n',
    'content/private.md': '---\nprivate: true\n---\n',
    'content/draft.md': '---\ndraft: true\n---\n',
    'content/header.md': 'Header',
    'content/404.md': 'Lost',
    'content/members/a.md': 'Inside',
    'static/plain.html': 'Plain',
  });
  const served = await site.text('/sitemap.xml');
  expect(pathsIn(served)).toEqual(['/', '/plain.html', '/walk/', french].sort());
  expect(served).toContain('/walk/</loc><lastmod>2024-06-01T00:00:00Z</lastmod>');
  expect(served).toContain(`hreflang="fr" href="https://club.example${french}"`);
  await runCommand(['build', '--out', 'out'], { cwd: site.folder });
  expect(readFileSync(path.join(site.folder, 'out/sitemap.xml'), 'utf8')).toBe(served);
  site.writeNow({ 'content/new.md': 'New' });
  expect(pathsIn(await site.text('/sitemap.xml'))).toContain('/new.html');
  expect((await site.get('/sitemap-1.xml')).status).toBe(404);
});

test('both sitemaps follow the same links: from <base>, a frame, a redirect and the 404 page', async () => {
  const site = await siteWith({
    ...configWith('<site-url>https://club.example</site-url><sitemap/><redirect from="/old" to="/dogs/moved.html"/>'),
    'pages/index.xml': '<page><template>home</template></page>',
    'pages/404.xml': '<page><template>lost</template></page>',
    'pages/dogs/[name].xml': '<page/>',
    'templates/basic.html': 'A dog',
    'templates/home.html': '<base href="/dogs/"><a href="based.html"></a><iframe src="framed.html"></iframe>',
    'templates/lost.html': '<a href="/dogs/lost.html"></a>',
  });
  const served = await site.text('/sitemap.xml');
  expect(pathsIn(served)).toEqual(['/', ...['based', 'framed', 'lost', 'moved'].map((name) => `/dogs/${name}.html`)]);
  await runCommand(['build', '--out', 'out'], { cwd: site.folder });
  expect(readFileSync(path.join(site.folder, 'out/sitemap.xml'), 'utf8')).toBe(served);
});

test('visitors share one survey, whatever host or query they send', async () => {
  const site = await siteWith({
    ...configWith('<sitemap/>'),
    'pages/index.xml': '<page><page-action name="Count"/></page>',
    'templates/basic.html': '$count',
    'actions/Count.js': "let count = 0; export default ({ context }) => { context.put('count', ++count); };",
  });
  const answers = await Promise.all(
    ['a', 'b', 'c'].map((name) => site.text(`/sitemap.xml?${name}`, { host: `${name}.example` })),
  );
  expect(answers[1]).toContain('<loc>http://b.example/</loc>');
  expect(await site.text('/')).toBe('2');
});

test('more than 50,000 URLs make an index', () => {
  const pages = Array.from({ length: 50_001 }, (_, n) => ({
    path: `/${n}`,
    group: `${n}`,
    language: undefined,
    lastModified: undefined,
  }));
  const files = sitemapFiles(pages, 'https://club.example');
  expect(pathsIn(files.get('/sitemap.xml')!)).toEqual(['/sitemap-1.xml', '/sitemap-2.xml']);
  expect([1, 2].map((part) => pathsIn(files.get(`/sitemap-${part}.xml`)!).length)).toEqual([50_000, 1]);
});

const COUNTED = {
  ...configWith('<sitemap/>'),
  'pages/default.xml': '<page><page-action name="Count"/></page>',
  'pages/index.xml':
    '<page><template>list</template><content name="posts" under="posts" limit="3" paged="true"/></page>',
  'pages/tags/[tag].xml': '<page><template>list</template><content name="posts" tag="${params.tag}"/></page>',
  'templates/basic.html':
    '$content.get($page.path) #foreach($tag in $page.entry.tags)<a href="/tags/${tag}.html">$tag</a>#end',
  'templates/list.html': '#if($posts.nextUrl)<a href="$posts.nextUrl">Older</a>#end',
  'actions/Count.js': 'export default ({ page, syslog }) => { syslog.warn(`rendered ${page.path}`); };',
  'static/site.css': '',
  ...Object.fromEntries([1, 2, 3].map((n) => [`content/posts/${n}.md`, `Post ${n}`])),
};

test('after an edit, only the pages that it bears on are rendered again', async () => {
  const site = await siteWith(COUNTED);
  const after = async (files: Record<string, string>) => {
    site.log.length = 0;
    site.writeNow(files);
    const paths = pathsIn(await site.text('/sitemap.xml'));
    return { paths, rendered: [...site.logText.matchAll(/rendered \/posts\/(\d)/g)].map(([, n]) => n).join('') };
  };
  expect((await after({})).rendered).toBe('123');
  expect((await after({ 'content/posts/2.md': 'Other words' })).rendered).toBe('2');
  expect((await after({ 'static/site.css': 'a {}' })).rendered).toBe('');
  expect((await after({ 'templates/list.html': `${COUNTED['templates/list.html']}.` })).rendered).toBe('');
  expect(await after({ 'content/posts/4.md': '---\ntags: [dogs]\n---\n' })).toEqual({
    paths: expect.arrayContaining(['/posts/4.html', '/page/2/', '/tags/dogs.html']),
    rendered: '4',
  });
  expect(await after({ 'templates/basic.html': '<meta name="robots" content="noindex">' })).toEqual({
    paths: ['/', '/page/2/'],
    rendered: '1234',
  });
  expect((await after({ 'actions/Count.js': `${COUNTED['actions/Count.js']}\n` })).rendered).toBe('1234');
});

test('after ten minutes without an edit, only the pages that run code are rendered again', async () => {
  const site = await siteWith({ ...COUNTED, 'pages/plain.xml': '<page/>', 'content/plain.md': 'Words' });
  const visit = vi.spyOn(CrawlClient.prototype, 'visit');
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => {
    vi.useRealTimers();
    visit.mockRestore();
  });
  const visitedAfter = async (minutes) => {
    vi.setSystemTime(Date.now() + minutes * 60_000);
    visit.mockClear();
    expect(pathsIn(await site.text('/sitemap.xml'))).toContain('/plain.html');
    return visit.mock.calls.map(([url]) => url).filter((url) => /plain|posts\/1/.test(url));
  };
  expect(await visitedAfter(0)).toEqual(['/plain.html', '/posts/1.html']);
  expect(await visitedAfter(11)).toEqual(['/posts/1.html']);
  // Any page may show what the edit changed.
  site.writeNow({ 'content/posts/2.md': 'Other words' });
  expect(await visitedAfter(1)).toEqual([]);
  expect(await visitedAfter(10)).toEqual(['/plain.html', '/posts/1.html']);
});

test('after any edits, the sitemap is the one that a new server gives', async () => {
  const site = await siteWith(COUNTED);
  const texts = ['Words', '<a href="/tags/linked.html">A link</a>', '<meta name="robots" content="noindex">'].concat(
    ['draft: true', 'private: true', 'sitemap: false', 'tags: [a]', 'tags: [b]', 'updated: 2020-01-01', ': ['].map(
      (line) => `---\n${line}\n---\n`,
    ),
  );
  const edit = fc.tuple(fc.integer({ min: 1, max: 5 }), fc.option(fc.constantFrom(...texts)));
  const host = { host: 'club.example' };
  for (const [n, text] of fc.sample(edit, { seed: 31, numRuns: 25 })) {
    await site.text('/sitemap.xml');
    const name = `content/posts/${n}.md`;
    site.write({ [name]: text ?? '' });
    if (text === null) site.remove(name);
    site.writeNow({}, [name]);
    const fresh = await serveFolder(site.folder);
    expect(await site.text('/sitemap.xml', host), `${name}: ${text}`).toBe(await fresh.text('/sitemap.xml', host));
  }
});
