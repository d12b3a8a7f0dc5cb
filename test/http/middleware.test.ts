import { once } from 'node:events';
import { gunzipSync } from 'node:zlib';
import Koa from 'koa';
import { expect, onTestFinished, test } from 'vitest';
import { createSite } from '../../src/index.js';
import { Client } from '../support/client.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const doing = (body: string) => `export default (element) => async (koa, next) => { ${body} };`;
const filesWith = (body: string, settings = '') => ({
  ...pageWith('page'),
  ...configWith(`<middleware module="Around"/>${settings}`),
  'static/a.txt': 'file',
  'services/Around.ts': doing(body),
});

test('middleware runs in order, gets its element, and changes status, headers and body', async () => {
  const site = await siteWith({
    ...filesWith(`await next(); koa.body += element.getAttribute('add'); koa.status++; koa.remove('Referrer-Policy');`),
    ...configWith('<middleware module="Around" add="+outer"/><middleware module="Around" add="+inner"/>'),
  });
  const { status, body, headers } = await site.get('/');
  expect([status, body, headers.has('referrer-policy')]).toEqual([202, 'page+inner+outer', false]);
  expect([await site.text('/'), await site.text('/a.txt')]).toEqual(['page+inner+outer', 'file+inner+outer']);
  expect((await site.get('/missing.html')).status).toBe(406);
});

test.each(['/', '/a.txt'])('%s is validated and compressed after middleware has changed it', async (url) => {
  const site = await siteWith(filesWith(`await next(); koa.body += 'a'.repeat(500);`));
  const first = await site.get(url, { 'accept-encoding': 'gzip' });
  expect(gunzipSync(first.bytes)).toHaveLength(504);
  expect((await site.request(url, { method: 'HEAD' })).headers.get('content-length')).toBe('504');
  const conditional = { 'if-none-match': first.headers.get('etag')! };
  expect((await site.get(url, conditional)).status).toBe(304);
  site.writeNow({ 'services/Around.ts': doing(`await next(); koa.body += 'b';`) });
  expect(await site.text(url, conditional)).toMatch(/^....b$/);
});

test('middleware that only passes requests on changes no response', async () => {
  const files = {
    ...filesWith('await next();'),
    'static/big.bin': 'x'.repeat(600_000),
    'static/long.txt': 'x'.repeat(1000),
    'pages/moved.xml': '<page><page-action name="Move"/></page>',
    'actions/Move.ts': `export default ({ response }) => { response.addCookie('a', 'b'); return { redirect: '/' }; };`,
    'pages/own.xml': '<page><page-action name="Own"/></page>',
    'actions/Own.ts': `export default ({ koa, request }) => { koa.body = { name: request.getParameter('name') }; };`,
  };
  const sites = await Promise.all(
    [files, { ...files, ...configWith('') }].map((each) => siteWith(each, { production: true })),
  );
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  for (const [url, sent] of [
    ...['/', '/moved.html', '/missing.html', '/big.bin', '/_pagewright/health'].map((path) => [path, {}]),
    ['/big.bin', { method: 'HEAD' }],
    ['/long.txt', { headers: { range: 'bytes=1-400', 'accept-encoding': 'gzip' } }],
    ['/long.txt', { headers: { 'accept-encoding': 'gzip' } }],
    ['/own.html', { method: 'POST', headers: form, body: 'name=Ada' }],
  ] as [string, object][]) {
    const [around, bare] = await Promise.all(
      sites.map(async (site) => {
        const { status, headers, body } = await site.request(url, sent);
        const stable = [...headers].filter(([name]) => !['date', 'etag', 'last-modified'].includes(name));
        return { status, stable, body };
      }),
    );
    expect(around, url).toEqual(bare);
  }
});

test('middleware can rewrite the path, and sees the address that a trusted proxy saw', async () => {
  const site = await siteWith(
    filesWith(
      `if (koa.path === '/ip') return void (koa.body = koa.ip); koa.path = '/shop/a.txt'; await next();`,
      '<trust-proxy>true</trust-proxy><base-path>/shop</base-path>',
    ),
  );
  expect(await site.text('/shop/old')).toBe('file');
  expect(await site.text('/ip', { 'x-forwarded-for': '192.0.2.1, 192.0.2.2' })).toBe('192.0.2.2');
  expect(site.log.at(-1)).toMatchObject({ path: '/ip', status: 200 });
});

test('editing one middleware keeps the state of another', async () => {
  const site = await siteWith({
    ...filesWith(`koa.body = 'a' + koa.state.count;`),
    ...configWith('<middleware module="Count"/><middleware module="Around"/>'),
    'services/Count.ts': `export default async (_, count = 0) => (koa, next) => { koa.state.count = ++count; return next(); };`,
  });
  expect(await site.text('/')).toBe('a1');
  site.writeNow({ 'services/Around.ts': doing(`koa.body = 'b' + koa.state.count;`) });
  expect(await site.text('/')).toBe('b2');
});

test.each([
  ['export default (', 'module-not-compiled'],
  ['export const other = 1;', 'not-a-middleware'],
  ['export default () => ({});', 'not-a-middleware'],
  ['export default async () => { throw new Error("secret"); };', 'middleware-failed'],
  [doing('throw new Error("secret");'), 'middleware-failed'],
])('nothing is served while a module is broken: %s', async (code, errorCode) => {
  const site = await siteWith(filesWith('await next();'), { production: true });
  site.writeNow({ 'services/Around.ts': code });
  for (const url of ['/', '/a.txt']) {
    expect(await site.get(url)).toMatchObject({ status: 500, body: 'Internal Server Error' });
  }
  expect(site.log).toContainEqual(expect.objectContaining({ code: errorCode, file: 'services/Around.ts' }));
  site.writeNow({ 'services/Around.ts': doing('await next();') });
  expect(await site.text('/')).toBe('page');
});

test('adding an element whose module is missing closes the site', async () => {
  const site = await siteWith({ ...pageWith('page'), ...configWith('') });
  site.write(configWith('<middleware module="Guard"/>'));
  await expect.poll(() => site.text('/')).toMatch(/config.xml:2:\d+ .*\(middleware-not-found\)/);
});

test.each([
  [`koa.throw(401, 'Sign in', { headers: { 'WWW-Authenticate': 'Basic' } });`, 'Sign in'],
  [`throw Object.assign(new Error('x'), { status: 401, headers: { 'WWW-Authenticate': 'Basic' } });`, 'Unauthorized'],
])('an error with a status is answered as Koa would: %s', async (code, text) => {
  const { status, body, headers } = await (await siteWith(filesWith(code))).get('/');
  expect([status, body, headers.get('www-authenticate')]).toEqual([401, text, 'Basic']);
});

test('middleware guards a site that is mounted in an app', async () => {
  const site = await createSite(folderWith(filesWith(`if (!koa.query.key) koa.throw(403); await next();`)), {
    logLevel: 'silent',
  });
  const server = new Koa().use(site.middleware).listen(0, '127.0.0.1');
  onTestFinished(() => (server.close(), site.close()));
  await once(server, 'listening');
  const client = new Client(`http://127.0.0.1:${(server.address() as { port: number }).port}`);
  expect([await client.text('/'), await client.text('/?key=1')]).toEqual(['Forbidden', 'page']);
});
