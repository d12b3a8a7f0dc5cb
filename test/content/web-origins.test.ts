import { readFileSync } from 'node:fs';
import path from 'node:path';
import Koa from 'koa';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { startNginx } from '../support/nginx.js';
import { call, originWith, send, siteOver } from './contract-site.js';

const siteAt = (url, more = '') => siteOver(`${more}<repository name="web" type="web"><url>${url}/</url></repository>`);
const latin1 = (text) => Buffer.from(text, 'latin1');

test('nginx as the origin: 403 for missing files, 304, gzip, a charset and a redirect in raw UTF-8', async (context) => {
  const root = folderWith({
    'a.txt': 'plain',
    'b.md': '*marked*',
    'café.txt': 'arrived',
    'koi/a.xml': latin1('<?xml version="1.0" encoding="ISO-8859-1"?><a>\xc4\xc1</a>'),
  });
  const log = path.join(folderWith({}), 'access.log');
  const origin = await startNginx(
    context,
    `server { listen 80; root ${root}; access_log ${log}; gzip on; gzip_types *; gzip_min_length 1;
       location / { try_files $uri =403; }
       location /koi/ { charset koi8-r; }
       location = /old.txt { return 301 /café.txt; } }`,
  );
  const site = await siteAt(origin, '<locales default="fr">fr en</locales>');
  const get = (name) => call(site, 'web', 'get', name);
  expect([await get('a.txt'), await get('a.txt'), await get('old.txt')]).toEqual(['plain', 'plain', 'arrived']);
  expect(await get('b.html')).toContain('<em>marked</em>');
  expect(await get('koi/a.xml')).toContain('да');
  expect((await send(site, 'web', 'get', 'none.txt')).status).toBe(502);
  expect(readFileSync(log, 'utf8')).toMatch(/a_fr\.txt HTTP\/1.1" 403[^]*a\.txt HTTP\/1.1" 304/);
});

test('an origin that honours no-cache in a request answers 304', async () => {
  const statuses = [];
  const app = new Koa().use((context) => {
    context.etag = '1';
    context.body = 'A';
    if (context.fresh) context.status = 304;
    statuses.push(context.status);
  });
  const site = await siteAt((await originWith(app.callback())).url);
  expect([await call(site, 'web', 'get', 'a.txt'), await call(site, 'web', 'get', 'a.txt')]).toEqual(['A', 'A']);
  expect(statuses).toEqual([200, 304]);
});

test('a copy stands in while an origin that answers 403 for missing files is down', async () => {
  const origin = await originWith(({ url }, response) => response.writeHead(url === '/a.md' ? 200 : 403).end('*A*'));
  const site = await siteAt(origin.url);
  await call(site, 'web', 'get', 'a.html');
  origin.stop();
  expect(await call(site, 'web', 'get', 'a.html')).toContain('<em>A</em>');
});

test.for([
  [{ 'content-type': 'text/xml; charset=koi8-r' }, '\xef\xbb\xbf\xc3\xa9', 'é'],
  [{ 'content-type': 'text/xml; charset=utf-8' }, '<?xml version="1.0" encoding="odd"?>\xc3\xa9', 'é'],
  [{ 'content-type': 'text/xml' }, '<?xml version="1.0" encoding="koi8-r"?>\xc4\xc1', 'да'],
  [{ 'content-type': 'text/html' }, '<!-- <meta charset=odd> --><meta charset="koi8-r">\xc4\xc1', 'да'],
  [{ 'content-type': 'text/html' }, '<meta content="text/html; charset=koi8-r" http-equiv=Content-Type>\xc4\xc1', 'да'],
  [{ 'content-type': 'text/html' }, '<meta name="about" content="on charset=odd">\xc3\xa9', 'é'],
  [{ 'content-type': 'text/plain; charset=iso-2022-jp' }, '\x1b$B8$\x1b(B', '犬'],
  [{ 'content-encoding': 'UTF-8' }, '\xc3\xa9', 'é'],
  [{ 'content-type': 'text/plain; charset=odd' }, 'A', undefined],
  [{ 'content-type': 'text/xml' }, '<?xml version="1.0" encoding="odd"?>', undefined],
  [{ 'content-encoding': 'compress' }, '\x1f\x9d', undefined],
])('%j with %j is decoded or refused', async ([headers, body, text]) => {
  const site = await siteAt(
    (await originWith((_request, response) => response.writeHead(200, headers).end(latin1(body)))).url,
  );
  if (text) expect(await call(site, 'web', 'get', 'a.txt')).toContain(text);
  else expect((await send(site, 'web', 'get', 'a.txt')).status).toBe(502);
});
