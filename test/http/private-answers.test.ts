import { utimesSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../support/site.js';

const lifetime = (value: string) => `<header name="Cache-Control" value="${value}"/>`;

test.each([3, 600_000])('a file of %i bytes has an ETag that follows its bytes, and not its time', async (size) => {
  const version = (letter: string) => ({ 'static/a.bin': letter.repeat(size) });
  const [site, twin] = [await siteWith(version('a')), await siteWith(version('a'))];
  const pinTime = () => utimesSync(path.join(site.folder, 'static/a.bin'), 1000, 1000);
  pinTime();
  const etag = (await site.get('/a.bin')).headers.get('etag');
  expect((await twin.get('/a.bin', { 'if-none-match': etag })).status).toBe(304);
  site.write(version('b'));
  pinTime();
  site.writeNow({}, ['static/a.bin']);
  expect((await site.get('/a.bin', { 'if-none-match': etag })).status).toBe(200);
});

test.each([
  [lifetime('private, max-age=600'), 'private, max-age=31536000, immutable'],
  [lifetime('no-store'), 'no-store'],
  [`${lifetime('max-age=600')}<path-action path="/a.txt" name="Pass"/>`, 'private, max-age=31536000, immutable'],
  [lifetime('max-age=600'), 'public, max-age=31536000, immutable'],
])('with %s a fingerprinted file is "%s"', async (settings, expected) => {
  const site = await siteWith({
    ...configWith(settings),
    ...pageWith(`$urlUtilities.asset('/a.txt')`),
    'actions/Pass.ts': 'export default () => {};',
    'static/a.txt': 'a',
  });
  expect((await site.get(await site.text('/'))).headers.get('cache-control')).toBe(expected);
});

test.each([
  ['/', 200, 'public, max-age=600'],
  ['/missing.html', 404, null],
  ['/?fail=throw', 500, null],
  ['/?fail=status', 503, null],
  ['/?fail=koa', 502, null],
])('%s answers %i with the lifetime %s', async (url, status, expected) => {
  const site = await siteWith({
    ...configWith(`${lifetime('public, max-age=600')}<header name="CDN-Cache-Control" value="max-age=9"/>
      <global-action name="Fail"/>`),
    ...pageWith('up'),
    'actions/Fail.ts': `export default ({ request, response, koa }) => {
      const how = request.getParameter('fail');
      if (how === 'throw') throw new Error('down');
      if (how === 'status') response.setStatus(503);
      if (how === 'koa') Object.assign(koa, { status: 502, body: 'down' });
    };`,
  });
  const { status: got, headers } = await site.get(url);
  expect([got, headers.get('cache-control'), headers.has('cdn-cache-control')]).toEqual([
    status,
    expected,
    status < 400,
  ]);
});

test.each([
  ['a template', `$request.getHeader('X-Remote-User')`, '() => {}'],
  ['an action', '$user', `({ request }) => ({ user: request.getHeader('X-Remote-User') })`],
  ['Koa', '$user', `({ koa }) => ({ user: koa.get('X-Remote-User') })`],
])('a page with <cache> has a copy for each value of a header read by %s', async (_name, template, action) => {
  const site = await siteWith({
    ...pageWith(template),
    'pages/index.xml': '<page><page-action name="A"/><cache seconds="60"/></page>',
    'actions/A.ts': `export default ${action};`,
  });
  const seen = [];
  for (const user of ['ada', 'bo', 'ada', 'bo'])
    seen.push([(await site.get('/', { 'x-remote-user': user })).body, site.log.at(-1).cached]);
  expect(seen).toEqual([
    ['ada', false],
    ['bo', false],
    ['ada', true],
    ['bo', true],
  ]);
});

test('a page that proxies may store says which headers it read, also from the cache', async () => {
  const site = await siteWith({
    ...configWith(lifetime('max-age=60')),
    ...pageWith(`$!request.getHeader('X-Remote-User')`),
    'pages/index.xml': '<page><cache seconds="60"/></page>',
  });
  for (let count = 0; count < 2; count++) expect((await site.get('/')).headers.get('vary')).toBe('x-remote-user');
});
