import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { bodyParser } from '@koa/bodyparser';
import express from 'express';
import Koa from 'koa';
import mount from 'koa-mount';
import { expect, onTestFinished, test } from 'vitest';
import { createSite } from '../../src/index.js';
import { Client } from '../support/client.js';
import { folderWith, type Files } from '../support/folder.js';
import { configWith, pageWith } from '../support/site.js';

async function open(files: Files) {
  const site = await createSite(folderWith(files), { logLevel: 'silent' });
  onTestFinished(() => site.close());
  return site;
}

async function clientOf(handler: http.RequestListener) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return new Client(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
}

const CROSS_SITE = { 'sec-fetch-site': 'cross-site' };
const SHARED = {
  'pages/default.xml': '<page/>',
  'templates/basic.html': '$content.get($page.path)$!request.getParameter("a")',
  'content/about.html': 'About',
};
const GUARDED = {
  ...configWith('<pre-evaluation-action name="First"/>'),
  'actions/First.ts': `export default ({ request, response }) => {
    if (request.path === '/hook.html') response.send('hook ' + request.getParameter('a'));
    if (request.path === '/secret.html' && !request.getCookie('member')) response.notFound();
  };`,
};

async function beforeEcho(files: Files) {
  const app = new Koa().use((await open(files)).middleware).use(async (koa) => {
    koa.body = `app ${Buffer.concat(await koa.req.toArray()).length}`;
  });
  return clientOf(app.callback());
}

test.each([SHARED, GUARDED])("the app's requests reach it whole: %#", async (files) => {
  const client = await beforeEcho(files);
  expect([await client.text('/api/time'), await client.text('/api/a.json')]).toEqual(['app 0', 'app 0']);
  for (const type of ['application/json', 'text/plain', 'multipart/form-data; boundary=b'])
    for (const size of [0, 3, 300_000, 2_000_000])
      for (const more of [{}, CROSS_SITE, { 'transfer-encoding': 'chunked' }]) {
        const sent = { method: 'PUT', headers: { 'content-type': type, ...more }, body: 'x'.repeat(size) };
        expect((await client.request('/api/dogs', sent)).body).toBe(`app ${size}`);
      }
});

test('a shared page keeps its fields and its protection', async () => {
  const client = await beforeEcho(SHARED);
  const multipart = new FormData();
  multipart.set('a', '1');
  for (const fields of [{ a: '1' }, multipart]) expect((await client.post('/about', fields)).body).toBe('About1');
  expect((await client.post('/about', {}, CROSS_SITE)).status).toBe(403);
  expect((await client.post('/about', { a: 'x'.repeat(1_100_000) })).status).toBe(413);
  expect((await client.request('/about', { method: 'DELETE' })).status).toBe(405);
});

test('an action answers a path itself, and a refused request does not get round a guard', async () => {
  const client = await beforeEcho(GUARDED);
  expect((await client.post('/hook.html', { a: '1' })).body).toBe('hook 1');
  expect((await client.post('/hook.html', { a: '1' }, CROSS_SITE)).status).toBe(403);
  expect((await client.get('/secret.html')).status).toBe(404);
  expect(await client.text('/secret.html', { cookie: 'member=1' })).toBe('app 0');
  expect((await client.post('/secret.html', {}, { ...CROSS_SITE, cookie: 'member=1' })).status).toBe(403);
  const malformed = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{' };
  expect((await client.request('/secret.html', malformed)).status).toBe(400);
});

test.each(['koa', 'express', 'express extended'])('under a prefix and after a body parser: %s', async (host) => {
  const site = await open({
    ...configWith('<base-path>/shop</base-path>'),
    ...pageWith(
      '$request.RequestURI $request.getParameter("user.name") $request.getParameter("address[city]") $request.getParameterValues("n").size()',
    ),
  });
  const client = await clientOf(
    host === 'koa'
      ? new Koa().use(bodyParser()).use(mount('/shop', site.middleware)).callback()
      : express()
          .use(express.urlencoded({ extended: host !== 'express' }))
          .use('/shop', site.handler),
  );
  const many = Array.from({ length: 150 }, (_item, index) => ['n', `${index}`]);
  const fields = [['user.name', 'Zoë'], ['address[city]', 'Oslo'], ...many];
  expect((await client.post('/shop/index.html', fields)).body).toBe('/shop/index.html Zoë Oslo 150');
});
