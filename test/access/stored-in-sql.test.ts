import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import Koa from 'koa';
import { expect, onTestFinished, test } from 'vitest';
import { createSite } from '../../src/index.js';
import { change, loggedIn, newsroom, newsroomFiles, save, upload } from '../editor/newsroom.js';
import { Client } from '../support/client.js';
import { folderWith } from '../support/folder.js';

const SQL = `<repository name="content" type="sql"><write-allowed>true</write-allowed></repository>
  <editor/><sitemap/><locales default="en" urls="prefix">en fr</locales><startup-action name="Fill"/>`;

const storing = (entries: Record<string, string>) => ({
  'actions/Fill.ts': `export default async ({ site }) => {
    for (const [path, text] of ${JSON.stringify(Object.entries(entries))}) await site.getRepository('content').put(path, text);
  };`,
});
const REX = { 'news/rex.md': '---\ntitle: Rex\n---\nMeet Rex.' };

test('the translation of an entry that has no page has none', async () => {
  const { site } = await newsroom(storing({ 'a.md': '---\npermalink: false\n---\nA', 'a.fr.md': 'Secret' }), SQL);
  expect((await site.get('/fr/a.html')).status).toBe(404);
});

test('the sitemap leaves out what front matter keeps from it', async () => {
  const entries = {
    'index.md': '[a](/a.html) [b](/b.html) [c](/c.html)',
    'a.md': '---\nprivate: true\n---\nA',
    'b.md': '---\nnoindex: true\n---\nB',
    'c.md': 'C',
  };
  const { site } = await newsroom(storing(entries), SQL);
  expect((await site.text('/sitemap.xml')).match(/\/(fr\/)?[abc]\.html(?=<)/g)).toEqual(['/c.html']);
});

test('an entry that is taken back leaves the sitemap and pages with <cache> at once', async () => {
  const cached = {
    'pages/default.xml': '<page><cache seconds="600"/></page>',
    'pages/list.xml': '<page><template>list</template><cache seconds="600"/></page>',
  };
  const { site, ada } = await newsroom({ ...storing(REX), ...cached }, SQL);
  const shown = () =>
    Promise.all(
      ['/news/rex.html', '/list.html', '/sitemap.xml'].map(async (url) => {
        const { status, body } = await site.get(url);
        return status === 200 && /rex/i.test(body);
      }),
    );
  expect(await shown()).toEqual([true, true, true]);
  await save(ada, 'news/rex.md', { _do: 'draft' });
  expect(await shown()).toEqual([false, false, false]);
});

test.each(['pages/default.xml', 'pages/news/[name].xml'])(
  'as Koa middleware with %s, a site keeps its stored files and former addresses',
  async (definition) => {
    const files = { ...newsroomFiles(SQL), ...storing(REX) };
    delete files['pages/default.xml'];
    const site = await createSite(folderWith({ ...files, [definition]: '<page/>' }), {
      production: true,
      logLevel: 'silent',
    });
    onTestFinished(() => site.close());
    const app = new Koa().use(site.middleware).use((koa) => void (koa.body = 'app'));
    const server = http.createServer(app.callback()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const visitor = () => new Client(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    const ada = await loggedIn({ visitor });
    const { link } = await upload(ada, 'rules.pdf', '%PDF-1.4', '');
    expect(await visitor().text(link)).toBe('app');
    await save(ada, 'news/rex.md', { body: `[Rules](${link})` });
    expect(await visitor().text(link)).toBe('%PDF-1.4');
    await change(ada, 'rename', 'news/rex.md', 'max');
    expect((await visitor().get('/news/rex.html')).headers.get('location')).toBe('/news/max.html');
    expect(await visitor().text('/other.pdf')).toBe('app');
  },
);

test.each(['<global-action name="Guard"/>', '<path-action path="/news/*" name="Guard"/>'])(
  '%s can go by page.entry',
  async (guard) => {
    const files = {
      ...storing({
        ...REX,
        'news/pay.md': '---\ntitle: Pay\nmembers: true\n---\n',
        'news/z.md': '---\ntitle: Z\n---\n',
      }),
      'actions/Guard.ts': `export default ({ page, user, response }) => {
        if (page.entry?.data.members && !user) response.sendError(403);
      };`,
    };
    const { site, ada } = await newsroom(files, SQL + guard);
    expect([(await site.get('/news/pay.html')).status, (await ada.get('/news/pay.html')).status]).toEqual([403, 200]);
    expect([await site.text('/list.html'), await ada.text('/list.html')]).toEqual(['Rex;Z;', 'Pay;Rex;Z;']);
  },
);

test('an edit to what a guard reads closes other entries and their files at once', async () => {
  const files = {
    ...storing({ 'rules.md': '---\ntitle: Open\n---\n', 'news/rex.md': '---\ntitle: Rex\n---\n' }),
    'actions/Guard.ts': `export default async ({ site, user, response }) => {
      if (!user && (await site.getRepository('content').entry('rules.md')).title === 'Shut') response.sendError(403);
    };`,
  };
  const { site, ada } = await newsroom(files, `${SQL}<path-action path="/news/*" name="Guard"/>`);
  const { link } = await upload(ada, 'rules.pdf', '%PDF-1.4', '');
  await save(ada, 'news/rex.md', { body: `[Rules](${link})` });
  const shown = async () => [await site.text('/list.html'), (await site.get(link)).status];
  expect(await shown()).toEqual(['Open;Rex;', 200]);
  await save(ada, 'rules.md', { title: 'Shut' });
  expect(await shown()).toEqual(['Shut;', 403]);
});
