import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parseXml } from '@rgrove/parse-xml';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { xmlText } from '../../src/xml/write-xml.js';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith, siteWith, type TestSite } from '../support/site.js';

const PAGES = { 'pages/default.xml': '<page/>', 'templates/basic.html': '$content.get($page.path)' };
const BLOG = {
  ...PAGES,
  ...configWith(`<name>Club</name><site-url>https://club.example</site-url><base-path>/club</base-path>
    ${['atom', 'rss', 'json'].map((type) => `<feed path="/feed.${type}" under="news"/>`).join('')}`),
  'content/news/index.md': 'The list',
  'content/news/data.json': '{}',
  'content/news/walk.md':
    '---\ntitle: Cats & dogs\ndate: 2024-05-01\nauthor: Ann\n---\nFirst \u000b]]>\n\n[Show](2024-06-01-show.md) ![Map](map.png) [Top](#top)',
  'content/news/map.png': 'png',
  'content/news/2024-06-01-show.md': 'Show',
  'content/news/undated.html': '<a href="walk.html">$page.path</a>',
  'content/news/draft.md': '---\ndraft: true\n---\nDraft',
  'content/news/private.md': '---\nprivate: true\n---\nPrivate',
};
const NEWS = 'https://club.example/club/news';

const PARSE = `import feedparser, json, sys
feed = feedparser.parse(sys.stdin.buffer.read())
print(json.dumps({'bozo': bool(feed.bozo), 'version': feed.version, 'entries': feed.entries}))`;

interface Item {
  url: string;
  content_html: string;
}

const itemsOf = async (site: TestSite, url: string, headers = {}): Promise<Item[]> =>
  (JSON.parse(await site.text(url, headers)) as { items: Item[] }).items;
const namesOf = async (...request: Parameters<typeof itemsOf>): Promise<string[]> =>
  (await itemsOf(...request)).map(({ url }) => path.basename(url, '.html')).sort();

test.for([
  ['atom', 'atom10'],
  ['rss', 'rss20'],
])('feedparser reads the %s feed', async ([type, version], context) => {
  const site = await siteWith(BLOG, { production: true });
  const { bytes, headers } = await site.get(`/club/feed.${type}`);
  const { status, stdout } = spawnSync('/usr/bin/python3', ['-c', PARSE], { input: bytes, encoding: 'utf8' });
  if (status !== 0 && !process.env.CI) context.skip('install the Debian package python3-feedparser');
  const feed = JSON.parse(stdout) as {
    entries: { id: string; published_parsed: number[]; content: { value: string }[] }[];
  };
  expect(headers.get('content-type')).toBe(`application/${type}+xml; charset=utf-8`);
  expect(feed).toMatchObject({ bozo: false, version });
  expect(feed.entries.map(({ id }) => id)).toEqual(
    ['2024-06-01-show', 'walk', 'undated'].map((name) => `${NEWS}/${name}.html`),
  );
  const [, walk, undated] = feed.entries;
  expect(walk).toMatchObject({ title: 'Cats & dogs', author: 'Ann' });
  expect(walk.published_parsed.slice(0, 3)).toEqual([2024, 5, 1]);
  expect(undated.published_parsed[0]).toBeGreaterThan(2024);
  for (const link of ['2024-06-01-show.html', 'map.png', 'walk.html#top'])
    expect(walk.content[0].value).toContain(`"${NEWS}/${link}"`);
  expect(undated.content[0].value).toBe(`<a href="${NEWS}/walk.html">/news/undated.html</a>`);
});

test('a feed is the same when exported, answers 304, and follows an edit', async () => {
  const site = await siteWith(BLOG, { production: true });
  const { body, headers } = await site.get('/club/feed.atom');
  await runCommand(['build', '--out', 'out'], { cwd: site.folder });
  expect(readFileSync(path.join(site.folder, 'out/feed.atom'), 'utf8')).toBe(body);
  expect((await site.get('/club/feed.atom', { 'if-none-match': headers.get('etag')! })).status).toBe(304);
  site.writeNow({ 'content/news/new.md': 'Fresh' });
  await expect.poll(() => site.text('/club/feed.atom')).toContain('Fresh');
});

test('a guarded post is only in a feed that has the same guards', async () => {
  const guard = (header: string) =>
    `export default ({ request, response }) => { if (!request.getHeader('${header}')) response.sendError(403); };`;
  const site = await siteWith({
    ...PAGES,
    ...configWith(`<feed path="/feed.json"/><feed path="/members/feed.json"/><path-action path="/news/*" name="Harmless"/>
      <path-action path="/members/*" name="Member"/><path-action path="/members/board/*" name="Board"/>`),
    'actions/Member.js': guard('member'),
    'actions/Board.js': guard('board'),
    'actions/Harmless.js': 'export default () => {};',
    'pages/own.xml': '<page><page-action name="Board"/></page>',
    'content/own.md': 'Own',
    'content/news/open.md': 'Open',
    'content/members/inside.md': 'Inside',
    'content/members/board/minutes.md': 'Minutes',
  });
  expect(await namesOf(site, '/feed.json', { member: '1', board: '1' })).toEqual(['open']);
  expect(await namesOf(site, '/members/feed.json', { member: '1' })).toEqual(['inside', 'open']);
  expect((await site.get('/members/feed.json')).status).toBe(403);
});

test('a post stays out whichever way its page is guarded', async () => {
  const page = (template: string) => `<page><template>${template}</template></page>`;
  const site = await siteWith({
    ...PAGES,
    ...configWith(`<feed path="/feed.json"/><feed path="/members/feed.json"/>
      <path-action path="/form/*" name="Form"/><path-action path="/members/*" name="Member"/>
      <path-action path="/open/*" name="Harmless"/>`),
    'actions/Refuse.js': 'export default ({ response }) => response.sendError(403);',
    'actions/Member.js': `export default ({ request, response }) => { if (!request.getHeader('member')) response.sendError(403); };`,
    'actions/Form.js': `export default ({ response }) => response.send('Log in');`,
    'actions/Harmless.js': 'export default () => {};',
    'templates/action.html': '$page.entry.body',
    'templates/action.xml': '<template><template-action name="Refuse"/></template>',
    'templates/refusing.html': '$response.sendError(403)',
    'templates/teaser.html': '#if($session.getAttribute("user") || $page.entry.free)$page.entry.body#{else}Log in#end',
    'pages/by-action.xml': page('action'),
    'pages/members/by-action.xml': page('action'),
    'pages/by-template.xml': page('refusing'),
    'pages/teaser/default.xml': page('teaser'),
    'content/by-action.md': 'Secret',
    'content/members/by-action.md': 'Secret',
    'content/by-template.md': 'Secret',
    'content/teaser/paid.md': 'Secret',
    'content/teaser/free.md': '---\nfree: true\n---\nFree',
    'content/form/picture.md': '![](secret.png)',
    'content/form/empty.md': '---\ntitle: Secret\n---\n',
    'content/open/photo.md': '![](open.png)',
  });
  expect(await namesOf(site, '/feed.json')).toEqual(['free', 'photo']);
  expect(await namesOf(site, '/members/feed.json', { member: '1' })).toEqual(['free', 'photo']);
});

test.for([false, true])(
  'a page is asked once for its guards and once for its text, also for a feed that is not kept (production: %s)',
  async (production) => {
    const site = await siteWith(
      {
        ...PAGES,
        ...configWith(`<feed path="/kept.json" under="a"/><feed path="/fresh.json" under="b"/>
        <service name="pure" module="Count" pure="true"/><service name="impure" module="Count"/>
        <path-action path="/b/*" name="Log"/>`),
        'services/Count.js': 'export default class { n = 0; next() { return ++this.n; } same() { return "same"; } }',
        'actions/Log.js': `let n = 0; export default ({ response }) => { if (++n > 2) response.sendError(403); };`,
        'content/a/post.md': '---\nmerge: true\n---\n$pure.next()',
        'content/b/post.md': '---\nmerge: true\n---\n$impure.same()',
      },
      { production },
    );
    expect(await site.text('/kept.json')).toBe(await site.text('/kept.json'));
    expect([await namesOf(site, '/fresh.json'), await namesOf(site, '/fresh.json')]).toEqual([['post'], ['post']]);
  },
);

test('a post without a title has its heading or its name, and section files are no posts', async () => {
  const site = await siteWith({
    ...PAGES,
    ...configWith('<locales>en fr</locales><feed path="/feed.json" sort="path"/>'),
    'content/2024-01-01-frost.en.md': '---\ndescription: Cold\n---\n## Morning',
    'content/b.md': '# Otters & *eels*\n\nWet',
    'content/index_of_birds.md': 'Birds',
    'content/walks/_index.md': 'Walks',
  });
  expect(await itemsOf(site, '/feed.json')).toMatchObject([
    { title: 'frost', summary: 'Cold' },
    { title: 'Otters & eels', summary: 'Wet' },
    { title: 'index_of_birds' },
  ]);
});

test.for([
  ['', '/feed_fr.json'],
  ['urls="prefix"', '/fr/feed.json'],
])('each language has its feed: %s', async ([urls, url]) => {
  const site = await siteWith({
    ...PAGES,
    ...configWith(`<locales ${urls}>en fr</locales><feed path="/feed.json"/>`),
    'content/a.md': 'Hello',
    'content/a_fr.md': 'Salut',
  });
  expect(JSON.parse(await site.text(url))).toMatchObject({
    language: 'fr',
    feed_url: site.origin + url,
    items: [{ summary: 'Salut' }],
  });
  expect((await itemsOf(site, '/feed.json'))[0].content_html).toContain('Hello');
});

test('a post in a folder of its own has the address that the sitemap gives it', async () => {
  const site = await siteWith({
    ...PAGES,
    ...configWith('<feed path="/feed.json"/>'),
    'content/walk/index.md': 'Walk',
  });
  expect(await itemsOf(site, '/feed.json')).toMatchObject([{ id: `${site.origin}/walk/`, title: 'walk' }]);
});

test('a path of no known format is refused', async () => {
  await expect(siteWith(configWith('<feed path="/feed.txt"/>'))).rejects.toMatchObject({ code: 'invalid-feed' });
});

test('check names a repository or a folder that a feed cannot find', async () => {
  const feeds = ['under="/news/"', 'under="nwes"', 'repository="other"'].map(
    (attribute, index) => `<feed path="/${index}.atom" ${attribute}/>`,
  );
  expect(await checkSite(folderWith({ ...BLOG, ...configWith(feeds.join('\n')) }))).toMatchObject([
    { line: 3, code: 'folder-not-found', severity: 'warning' },
    { line: 4, code: 'repository-not-found', severity: 'error' },
    { file: 'content/news/private.md', code: 'private-not-guarded' },
  ]);
});

test('any text is well-formed XML once escaped', () => {
  const units = fc.array(fc.oneof(fc.nat(64), fc.nat(0xffff))).map((codes) => String.fromCharCode(...codes));
  fc.assert(
    fc.property(
      units,
      (text) => void expect(parseXml(`<a b="${xmlText(text)}">${xmlText(text)}</a>`).root?.name).toBe('a'),
    ),
    { seed: 1 },
  );
});

test('a path with a parameter gives each tag a feed, which is exported where it is linked', async () => {
  const site = await siteWith(
    {
      ...PAGES,
      ...configWith(`<name>Club</name><site-url>https://club.example</site-url><locales>en fr</locales>
      <feed path="/tags/:tag/feed.json" tag="\${params.tag}"/><feed path="/tags/all/feed.json"/>`),
      'content/index.html': '<a href="/tags/open-source/feed.json">Feed</a>',
      'content/a.md': '---\ntitle: A\ntags: [Open Source]\n---\n',
      'content/b.md': '---\ntitle: B\ntags: [犬]\n---\n',
      'content/draft.md': '---\ndraft: true\ntags: [secret]\n---\n',
    },
    { production: true },
  );
  const feed = async (address: string) => JSON.parse(await site.text(address));
  expect(await feed('/tags/open-source/feed.json')).toMatchObject({
    title: 'Club · Open Source',
    feed_url: 'https://club.example/tags/open-source/feed.json',
    items: [{ title: 'A' }],
  });
  expect(await feed('/tags/%E7%8A%AC/feed_fr.json')).toMatchObject({ language: 'fr', items: [{ title: 'B' }] });
  expect((await feed('/tags/all/feed.json')).items).toHaveLength(2);
  for (const tag of ['cats', 'secret', '%20']) expect((await site.get(`/tags/${tag}/feed.json`)).status, tag).toBe(404);
  site.writeNow({ 'content/b.md': '---\ntags: [open source]\n---\n' });
  expect((await feed('/tags/open-source/feed.json')).items).toHaveLength(2);
  expect(await runCommand(['build', '--strict'], { cwd: site.folder })).toMatchObject({ code: 0 });
  expect(readFileSync(path.join(site.folder, 'dist/tags/open-source/feed.json'), 'utf8')).toContain('"A"');
});

test.each([
  ['path="/tags/[tag]/feed.atom" tag="${params.tag}"', 'has no parameter "tag"'],
  ['path="/tags/:tag/feed.atom"', 'does not use its parameter "tag"'],
])('a feed and its path agree on their parameters: %s', async (attributes, message) => {
  await expect(siteWith(configWith(`<feed ${attributes}/>`))).rejects.toThrow(message);
});
