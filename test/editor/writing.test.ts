import { existsSync, readFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { runCommand, serveCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { postgresForFile } from '../support/postgres.js';
import { siteWith } from '../support/site.js';
import { change, listed, loggedIn, newsroom, newsroomFiles, open, problemIn, REX, save, upload } from './newsroom.js';

const NEW = { _folder: 'news/' };
const photo = (width = 40, height = 30) =>
  sharp({ create: { width, height, channels: 3, background: 'teal' } })
    .withMetadata({ orientation: 6 })
    .jpeg()
    .toBuffer();

const STORES = {
  'a folder': '',
  'a folder that actions write to': '<repository name="content"><write-allowed>true</write-allowed></repository>',
  SQL: '<repository name="content" type="sql"/>',
  PostgreSQL: '<repository name="content" type="sql"><url>DATABASE</url></repository>',
};
const postgres = postgresForFile();

describe.each(Object.entries(STORES))('in %s', (_name, repository) => {
  async function emptyNewsroom(context) {
    const server = repository.includes('DATABASE') && (await postgres(context));
    const url = server ? server.urlOf(await server.createDatabase()) : '';
    return newsroom({}, `${repository.replace('DATABASE', url)}<editor under="news"/>`);
  }

  test('a draft and its photo are for editors until it is published', async (context) => {
    const { site, ada } = await emptyNewsroom(context);
    const member = await loggedIn(site, 'member');
    const { link } = await upload(ada, 'IMG 1.JPG', await photo());
    const file = `/news/${link.split('/').at(-1)}`;
    const typed = { title: 'A new puppy', body: `![A puppy](${link})` };
    const preview = await save(ada, NEW, { ...typed, _do: 'preview' });
    expect(preview.body).toContain('<h1>A new puppy</h1>');
    const shown = /<img src="([^"]+)"/.exec(preview.body)[1].replace('&amp;', '&');
    expect((await ada.get(shown)).headers.get('content-type')).toBe('image/jpeg');
    const statuses = (visitor) =>
      Promise.all(['/news/a-new-puppy.html', file].map(async (url) => (await visitor.get(url)).status));
    expect(await statuses(ada)).toEqual([404, 404]);

    const { savedAs } = await save(ada, NEW, { ...typed, _do: 'draft' });
    expect(savedAs).toBe('news/a-new-puppy.md');
    for (const visitor of [site, ada, member, site]) {
      expect(await statuses(visitor)).toEqual(visitor === ada ? [200, 200] : [404, 404]);
      expect(await visitor.text('/list.html')).toBe(visitor === ada ? 'A new puppy;' : '');
    }
    await save(ada, savedAs, { _do: 'publish' });
    expect(await statuses(site)).toEqual([200, 200]);
    for (const visitor of [site, ada, member, site])
      expect((await visitor.text('/news/a-new-puppy.html')).includes('Edit this page')).toBe(visitor === ada);
  });

  test('an entry is renamed twice, deleted and restored', async (context) => {
    const { site, ada } = await emptyNewsroom(context);
    await save(ada, NEW, { title: 'Rex', body: 'Woof', _do: 'publish' });
    await change(ada, 'rename', 'news/rex.md', 'King Rex');
    await change(ada, 'rename', 'news/king-rex.md', 'Emperor');
    for (const old of ['/news/rex.html', '/news/king-rex']) {
      const { status, headers } = await site.get(old);
      expect([status, headers.get('location')]).toEqual([301, '/news/emperor.html']);
    }
    expect((await save(ada, NEW, { title: 'Rex' })).savedAs).toBe('news/rex-2.md');
    expect(await listed(ada, 'q=woof')).toEqual(['Rex published']);
    await change(ada, 'delete', 'news/emperor.md');
    expect([(await site.get('/news/emperor.html')).status, (await site.get('/news/rex.html')).status]).toEqual([
      404, 404,
    ]);
    const id = /name="id" value="(\d+)"/.exec(await ada.text('/edit/deleted'))[1];
    await ada.post('/edit/history?path=news/emperor.md', { id });
    expect(await site.text('/news/emperor.html')).toContain('Woof');
    const history = await ada.text('/edit/history?path=news/emperor.md');
    expect(history.match(/\w+(?= · Ada<\/span>)/g)).toEqual(['Restored', 'Deleted', 'Renamed', 'Renamed', 'Created']);
  });

  test('of writers who save at once, one wins and the others see both texts', async (context) => {
    const { site, ada } = await emptyNewsroom(context);
    await save(ada, NEW, { title: 'Rex', body: 'Woof', _do: 'publish' });
    const forms = await Promise.all(
      ['a', 'b', 'c'].map(async (name) => open(await loggedIn(site, 'editor', name), 'news/rex.md')),
    );
    const replies = await Promise.all(forms.map((form, index) => form.send({ body: `Bark${index}` })));
    expect(replies.map(({ status }) => status).sort()).toEqual([303, 409, 409]);
    const [won, lost] = [303, 409].map((wanted) => replies.findIndex(({ status }) => status === wanted));
    for (const index of [won, lost]) expect(replies[lost].body).toContain(`<mark>Bark${index}</mark>`);
    await forms[lost].send(
      { body: `Bark${lost}` },
      /&amp;replace=[\w-]+/.exec(replies[lost].body)[0].replace('amp;', ''),
    );
    expect(await site.text('/news/rex.html')).toContain(`Bark${lost}`);
  });
});

test('the list is paged and searched, and marks each status', async () => {
  const posts = Array.from({ length: 30 }, (_, day) => [
    `content/2020-01-${day + 1}-p.md`,
    `---\ntitle: P${day + 1}\n---\n`,
  ]);
  const { ada } = await newsroom({
    ...Object.fromEntries(posts),
    'content/a.md': '---\ntitle: Crème\ndraft: true\n---\nA greyhound',
    'content/b.md': '---\ntitle: Later\npublishDate: 2999-01-01\n---\nA greyhound',
    'content/c.md': '---\ntitle: Gone\nexpiryDate: 2001-01-01\n---\n',
    'content/d.json': '{"title": "Data"}',
  });
  expect((await listed(ada)).slice(0, 3)).toEqual(['Later scheduled', 'Crème draft', 'P30 published']);
  expect((await listed(ada, 'page=9')).slice(-2)).toEqual(['P1 published', 'Gone expired']);
  expect(await listed(ada, 'q=crem')).toEqual(['Crème draft']);
  expect((await listed(ada, 'q=greyhound')).sort()).toEqual(['Crème draft', 'Later scheduled']);
  expect(await listed(ada, 'status=scheduled')).toEqual(['Later scheduled']);
});

test("an entry is scheduled by the site's clock, and can be previewed and published early", async () => {
  const { site, ada, stored } = await newsroom(undefined, '<editor/><time-zone>Europe/Berlin</time-zone>');
  await save(ada, 'news/rex.md', { _do: 'draft' });
  expect((await save(ada, 'news/rex.md', { _do: 'schedule', _publishAt: '2001-07-01T09:00' })).status).toBe(422);
  await save(ada, 'news/rex.md', { _do: 'schedule', _publishAt: '2999-07-01T09:00' });
  expect(stored('news/rex.md')).toMatch(/\[dogs\]\npublishDate: 2999-07-01T09:00:00(\.000)?\+02:00\n---/);
  expect((await open(ada, 'news/rex.md')).values._publishAt).toBe('2999-07-01T09:00');
  expect((await save(ada, 'news/rex.md', { _do: 'preview', body: 'Soon' })).body).toContain('<p>Soon</p>');
  expect((await site.get('/news/rex.html')).status).toBe(404);
  await save(ada, 'news/rex.md', { _do: 'publish' });
  expect((await site.get('/news/rex.html')).status).toBe(404);
  await save(ada, 'news/rex.md', { _do: 'now' });
  expect(await site.text('/news/rex.html')).toContain('Meet');
});

test('a preview neither comes from the cache nor goes into it', async () => {
  const { site, ada, stored } = await newsroom({
    'content/news/rex.md': REX,
    'pages/default.xml': '<page><cache seconds="60"/></page>',
  });
  for (let round = 0; round < 2; round++) {
    expect((await save(ada, 'news/rex.md', { _do: 'preview', body: 'Unsaved' })).body).toContain('Unsaved');
    expect(await site.text('/news/rex.html')).toContain('Meet');
  }
  expect(stored('news/rex.md')).toBe(REX);
});

test('a translation starts from the original, and moves with it', async () => {
  const elements =
    '<editor/><locales default="en" urls="prefix">en fr</locales><repository name="content"><urls/></repository>';
  const original = '---\ntitle: Trip\naliases: [/old]\n---\n<b>Hello</b> ![Map](map.pdf)\n';
  const { site, ada, stored } = await newsroom(
    { 'content/trip/index.md': original, 'content/trip/map.pdf': 'map' },
    elements,
  );
  const form = await open(ada, { path: 'trip/index.md', language: 'fr' });
  const typed = { title: 'Voyage', body: form.values.body.replace('Hello', 'Salut') };
  expect((await form.send({ ...typed, _do: 'preview' })).body).toContain('Salut');
  await form.send({ ...typed, _do: 'publish' });
  expect(stored('trip/index_fr.md')).toBe('---\ntitle: Voyage\n---\n<b>Salut</b> ![Map](map.pdf)\n');
  expect(problemIn((await change(ada, 'delete', 'trip/index.md')).body)).toContain('translations first');
  await change(ada, 'rename', 'trip/index.md', 'tour');
  expect(stored('tour/index.md')).toContain('aliases: [/old, /trip/]');
  expect(existsSync(`${site.folder}/content/trip/index_fr.md`)).toBe(false);
  expect((await site.get('/trip/')).headers.get('location')).toBe('/tour/');
  expect((await site.get('/fr/trip/')).headers.get('location')).toBe('/fr/tour/');
  expect([await site.text('/tour/map.pdf'), await site.text('/fr/tour/')]).toEqual([
    'map',
    expect.stringContaining('Salut'),
  ]);
});

test('a date that moves an entry, and a new name for one with a permalink, leave redirects', async () => {
  const elements = '<editor/><repository name="content"><urls pattern="/:year/:slug/"/></repository>';
  const { site, ada } = await newsroom(
    { 'content/rex.md': REX, 'content/b.md': '+++\npath = "2014/11/Cargo"\n+++\n' },
    elements,
  );
  await save(ada, 'rex.md', { date: '2025-01-01' });
  await change(ada, 'rename', 'b.md', 'crates');
  expect((await site.get('/2024/rex/')).headers.get('location')).toBe('/2025/rex/');
  expect((await site.get('/2014/11/Cargo/')).headers.get('location')).toBe('/2014/11/crates/');
  await save(ada, 'rex.md', { date: '2024-01-01' });
  expect([(await site.get('/2024/rex/')).status, (await site.get('/2025/rex/')).status]).toEqual([200, 301]);
});

test('a named form gives the fields and checks them, and what was typed stays', async () => {
  const article = `<form>
    <element name="title" max="10"/><element name="seats" type="integer" min="1"/><element name="paid" type="boolean"/>
    <element name="layout" optional="true"><option>wide</option></element>
    <element name="photo" type="file" optional="true"/><element name="body" min="5"/>
  </form>`;
  const { ada, stored } = await newsroom(
    { 'content/news/rex.md': REX, 'forms/article.xml': article },
    '<editor form="article"/>',
  );
  const form = await open(ada, 'news/rex.md');
  expect(Object.keys(form.values).sort()).toEqual(['_version', 'body', 'photo', 'seats', 'title']);
  const refused = await form.send({ title: 'Much too long a title', seats: '0', body: 'Grr' });
  expect([refused.status, refused.body.match(/class="field invalid"/g).length]).toEqual([422, 2]);
  expect(refused.body).toMatch(/Much too long a title[^]*>Grr<\/textarea>/);
  await form.send({ seats: '8', paid: 'true', layout: 'wide', photo: 'a.jpg', tags: 'not offered' });
  expect(stored('news/rex.md')).toBe(
    REX.replace('[dogs]\n', '[dogs]\nseats: 8\npaid: true\nlayout: wide\nphoto: a.jpg\n'),
  );
});

test('a 12-megapixel photo is turned upright, made smaller and stripped', async () => {
  const { site, ada } = await newsroom();
  const { link } = await upload(ada, 'IMG_0001.jpeg', await photo(4032, 3024));
  const { width, height, exif } = await sharp(`${site.folder}/content/news/${link}`).metadata();
  expect([link, width, height, exif]).toEqual([
    expect.stringMatching(/^img-0001-\w{12}\.jpeg$/),
    1920,
    2560,
    undefined,
  ]);
});

test('workers take turns, and share what was saved and its history', async () => {
  const folder = folderWith({ ...newsroomFiles(), 'content/rex.md': REX });
  const server = await serveCommand([folder, '--port', '0', '--workers', '2']);
  const writers = await Promise.all(
    [...'abcd'].map((name) => loggedIn({ visitor: () => new Client(server.origin) }, 'editor', name)),
  );
  const forms = await Promise.all(writers.map((writer) => open(writer, 'rex.md')));
  const replies = await Promise.all(forms.map((form, index) => form.send({ body: `Bark${index}` })));
  const statuses = replies.map(({ status }) => status);
  expect(statuses.toSorted()).toEqual([303, 409, 409, 409]);
  for (const writer of writers)
    expect(await writer.text('/edit/history?path=rex.md')).toContain(`<mark>Bark${statuses.indexOf(303)}</mark>`);
});

test('it works under a base path', async () => {
  const site = await siteWith({ ...newsroomFiles('<editor/><base-path>/club</base-path>'), 'content/rex.md': REX });
  await site.get('/club/in?name=Ada&roles=editor');
  const link = /href="([^"]+)">Edit this page/.exec(await site.text('/club/rex.html'))[1].replace('&amp;', '&');
  const _version = /name="_version" value="([^"]+)/.exec(await site.text(link))[1];
  const { headers } = await site.post(link, { _version, title: 'Max' });
  expect(new URL(headers.get('location'), site.origin + link).pathname).toBe('/club/edit/entry');
});

test.each([
  ['<editor repository="nwes"/>', 'there is no repository "nwes"'],
  ['<editor form="article"/>', 'form "article" was not found'],
  ['<editor under="../pages"/>', 'leads out of the repository'],
  ['<repository name="content" type="web"><url>http://127.0.0.1:1/</url></repository><editor/>', 'cannot be edited'],
])('%s is refused', async (elements, message) => {
  await expect(siteWith(newsroomFiles(elements), { production: true })).rejects.toThrow(message);
});

test.each([
  ['', 200, 200],
  ['urls="prefix"', 404, 200],
])('a draft with a published translation is previewed as it was typed %s', async (urls, forStranger, forEditor) => {
  const { site, ada } = await newsroom(
    { 'content/plan.md': '---\ndraft: true\n---\nSoon', 'content/plan.fr.md': '---\ndraft: false\n---\nBientôt' },
    `<editor/><locales default="en" ${urls}>en fr</locales><repository name="content"><urls pattern="/:slug/"/></repository>`,
  );
  expect((await save(ada, 'plan.md', { _do: 'preview', body: 'Typed' })).body).toContain('<p>Typed</p>');
  expect((await site.get('/plan/')).status).toBe(forStranger);
  expect((await ada.get('/plan/')).status).toBe(forEditor);
});

test('a rename keeps the byte order mark, and no title takes a language’s home page', async () => {
  const { ada, stored } = await newsroom(
    { 'content/index.md': 'Home', 'content/a.md': '\ufeff---\r\ntitle: A\r\n---\r\nHi\r\n' },
    '<editor/><locales default="en" urls="prefix">en fr</locales><repository name="content"><urls pattern="/:slug/"/></repository>',
  );
  await change(ada, 'rename', 'a.md', 'b');
  expect(stored('b.md')).toMatch(/^\ufeff---\r\ntitle: A\r\naliases:[^]*\r\nHi\r\n$/);
  expect((await save(ada, {}, { title: 'FR' })).savedAs).toBe('fr-2.md');
});

test.each([
  ['', '/news/'],
  ['<repository name="content"><urls pattern="/:slug/"/></repository>', '/'],
  [STORES.SQL, '/news/'],
])('links to a renamed entry go on working, served and exported: %s', async (repository, folder) => {
  const { site, ada } = await newsroom({}, `${repository}<editor under="news"/>`);
  const pageOf = (name) => folder + name + (folder === '/' ? '/' : '.html');
  for (const title of ['Rex', 'Lone']) await save(ada, NEW, { title, _do: 'publish' });
  for (const title of ['Pup', 'Idea']) await save(ada, NEW, { title, _do: 'draft' });
  const body = `[a](rex.md) [b](/news/rex.md) [c](${pageOf('rex')}) [d](pup.md) idea`;
  await save(ada, NEW, { title: 'Links', body, _do: 'publish' });
  for (const [old, name] of Object.entries({ rex: 'prince', prince: 'king', pup: 'dog', idea: 'plan', lone: 'wolf' }))
    await change(ada, 'rename', `news/${old}.md`, name);
  await save(ada, 'news/dog.md', { _do: 'publish' });
  expect((await save(ada, NEW, { title: 'Idea' })).savedAs).toBe('news/idea.md');

  const linksIn = (html) => Array.from(html.matchAll(/<a href="([^"]+)"/g), ([, url]) => url);
  const wanted = ['king', 'king', 'king', 'dog'].map(pageOf);
  const served = linksIn(await site.text(pageOf('links')));
  const ends = served.map(async (url) => (await site.get(url)).headers.get('location') ?? url);
  expect(await Promise.all(ends)).toEqual(wanted);

  const { stdout } = await runCommand(['build', '--out', 'dist'], { cwd: site.folder });
  expect(stdout).toContain('Errors: 0. Broken links: 0.');
  const exported = (url) => readFileSync(`${site.folder}/dist${url.replace(/\/$/, '/index.html')}`, 'utf8');
  const endOf = (url) => /url=([^"]+)/.exec(exported(url))?.[1] ?? url;
  expect([...linksIn(exported(pageOf('links'))), pageOf('lone')].map(endOf)).toEqual([...wanted, pageOf('wolf')]);
});
