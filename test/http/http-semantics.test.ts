import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../support/site.js';

const [EARLY, DATE] = ['Sun, 01 Jan 2023 00:00:00 GMT', 'Mon, 01 Jan 2024 00:00:00 GMT'];
const FILES = {
  ...pageWith('page'),
  'pages/dated.xml': '<page><page-action name="Dated"/></page>',
  'actions/Dated.ts': `export default ({ response }) => response.setHeader('Last-Modified', '${DATE}');`,
  'actions/Deny.ts': 'export default ({ response }) => response.sendError(401);',
  'services/Pass.ts': 'export default () => (koa, next) => next();',
  'static/a.txt': '0123456789',
};

test.each(['', '<middleware module="Pass"/>'])('preconditions in their order %s', async (config) => {
  const site = await siteWith({ ...FILES, ...configWith(config) });
  const etag = (await site.get('/a.txt')).headers.get('etag')!;
  const cases: [string, Record<string, string>, number][] = [
    ['/a.txt', { 'if-match': `"old", ${etag}`, 'if-unmodified-since': EARLY, range: 'bytes=5-' }, 206],
    ['/a.txt', { 'if-match': `W/${etag}`, 'if-none-match': etag }, 412],
    ['/a.txt', { 'if-match': '"old"', range: 'bytes=50-' }, 412],
    ['/a.txt', { 'if-match': '*', 'if-none-match': etag }, 304],
    ['/a.txt', { 'if-unmodified-since': EARLY }, 412],
    ['/a.txt', { 'if-unmodified-since': '1' }, 200],
    ['/', { 'if-unmodified-since': EARLY }, 200],
    ['/dated', { 'if-unmodified-since': EARLY }, 412],
    ['/dated', { 'if-modified-since': DATE }, 304],
    ['/dated', { 'if-modified-since': DATE, 'if-none-match': '"old"' }, 200],
    ['/nothing', { 'if-match': '"old"' }, 404],
  ];
  for (const [path, headers, status] of cases)
    expect((await site.get(path, headers)).status, JSON.stringify(headers)).toBe(status);
  expect((await site.request('/dated', { method: 'PUT', headers: { 'if-match': '"old"' } })).status).toBe(200);
});

test('methods of pages and files', async () => {
  const site = await siteWith(FILES);
  const statuses = (method: string) =>
    Promise.all(['/', '/dated', '/a.txt', '/none'].map(async (path) => (await site.request(path, { method })).status));
  for (const method of ['PUT', 'PATCH', 'DELETE']) expect(await statuses(method)).toEqual([405, 200, 405, 404]);
  expect(await statuses('TRACE')).toEqual([405, 405, 405, 404]);
  expect(await statuses('OPTIONS')).toEqual([204, 204, 204, 404]);
  expect((await site.request('/', { method: 'PUT' })).headers.get('allow')).toBe('GET, HEAD, POST, OPTIONS');
});

test('a preflight succeeds before a guard, and is given nothing', async () => {
  const config = '<path-action path="/*" name="Deny"/><header name="Access-Control-Allow-Origin" value="*"/>';
  const site = await siteWith({ ...FILES, ...configWith(config) });
  const preflight = { origin: 'https://example.org', 'access-control-request-method': 'PUT' };
  for (const path of ['/', '/a.txt', '/none']) {
    const { status, body, headers } = await site.request(path, { method: 'OPTIONS', headers: preflight });
    expect([status, body, headers.get('access-control-allow-origin')]).toEqual([204, '', '*']);
    expect((await site.request(path, { method: 'OPTIONS' })).status).toBe(401);
  }
});

test('a .svgz file is declared as gzip, and not compressed again', async () => {
  const image = gzipSync(`<svg>${' '.repeat(500)}</svg>`, { level: 0 });
  const { bytes, headers } = await (
    await siteWith({ 'static/a.svgz': image })
  ).get('/a.svgz', { 'accept-encoding': 'br, gzip' });
  expect([bytes, headers.get('content-encoding')]).toEqual([image, 'gzip']);
});

test('a forwarded address loses its port and brackets', async () => {
  const site = await siteWith({ ...pageWith('$request.RemoteAddr'), ...configWith('<trust-proxy>true</trust-proxy>') });
  const sent = ['x, 203.0.113.7:512', '[2001:db8::1]:512', '[2001:db8::1]', '2001:db8::1'];
  const seen = await Promise.all(sent.map((address) => site.text('/', { 'x-forwarded-for': address })));
  expect(seen).toEqual(['203.0.113.7', '2001:db8::1', '2001:db8::1', '2001:db8::1']);
});

test('absolute leaves the URL of another host alone', async () => {
  const urls = ['https://a.example/x', '//a.example/x', '/x'];
  const site = await siteWith(pageWith(urls.map((url) => `$urlUtilities.absolute('${url}')`).join(' ')));
  expect(await site.text('/')).toBe(`https://a.example/x http://a.example/x ${site.origin}/x`);
});
