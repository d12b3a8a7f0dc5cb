import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BaseUrl } from '../../src/content/stores/web/base-url.js';
import { freshFor } from '../../src/content/stores/web/freshness.js';
import { call, originWith, send, siteOver } from './contract-site.js';

async function webSite(answer, settings = '', credentials = '') {
  const origin = await originWith(answer);
  const url = `${origin.url.replace('//', `//${credentials}`)}/base/`;
  const site = await siteOver(`<repository name="web" type="web"><url>${url}</url>${settings}</repository>`);
  const get = (path) => call(site, 'web', 'get', path);
  return { origin, site, get, statusOf: async (path) => (await send(site, 'web', 'get', path)).status };
}

test('redirects are followed under the base URL and nowhere else', async () => {
  const elsewhere = await originWith((_request, response) => response.end('elsewhere'));
  const outside = ['/secret', '/base-2/a', '../a', '%2e%2e/a', '..%2fa', '%252e%252e/a', '..;/a', 'x/..%5c..%5ca'];
  const targets = ['end.txt', '1.txt', `${elsewhere.url}/base/a`, ...outside];
  const { origin, get, statusOf } = await webSite((request, response) => {
    const location = targets[/^\/base\/(\d+)\.txt$/.exec(request.url)?.[1]];
    response.writeHead(location ? 302 : 200, location && { location }).end('arrived');
  });
  expect(await get('0.txt')).toBe('arrived');
  for (let index = 1; index < targets.length; index++) expect(await statusOf(`${index}.txt`), targets[index]).toBe(502);
  expect(origin.requests.filter(({ url }) => !/^\/base\/(\d+|end)\.txt$/.test(url))).toEqual([]);
  expect(elsewhere.requests).toEqual([]);
});

test('no path leads out of the base URL, however often the origin decodes it', () => {
  const base = BaseUrl.parse('http://127.0.0.1:1/base');
  const unit = fc.constantFrom('..', '.', '/', '\\', '%2e', '%2f', '%5c', '%25', '2e', 'a', '?', '#', '@', ':', '\t');
  const property = fc.property(fc.string({ unit }), (path) => {
    let href = base.urlOf(path)?.href;
    for (let decodings = 0; href && decodings < 4; decodings++) {
      expect(new URL(href).href).toMatch(/^http:\/\/127\.0\.0\.1:1\/base\//);
      href = href.replace(/%([\da-f]{2})/gi, (_, digits) => String.fromCharCode(parseInt(digits, 16)));
    }
  });
  fc.assert(property, { seed: 5, numRuns: 2000 });
});

test('concurrent readers share one fetch, which is reused while fresh', async () => {
  const { origin, get } = await webSite((_request, response) =>
    setTimeout(() => response.setHeader('cache-control', 'max-age=600').end('A'), 200),
  );
  expect(await Promise.all([get('a.txt'), get('a.txt'), get('a.txt')])).toEqual(['A', 'A', 'A']);
  await get('a.txt');
  expect(origin.requests).toHaveLength(1);
});

test.for([
  ['etag', 'if-none-match', '"1"', '"2"'],
  ['last-modified', 'if-modified-since', 'Wed, 01 Jan 2020 00:00:00 GMT', 'Thu, 02 Jan 2020 00:00:00 GMT'],
])('a stale copy is checked by its %s', async ([validator, condition, first, second]) => {
  let [version, text] = [first, 'one'];
  const { origin, get } = await webSite((request, response) =>
    response.writeHead(request.headers[condition] === version ? 304 : 200, { [validator]: version }).end(text),
  );
  expect([await get('a.txt'), await get('a.txt')]).toEqual(['one', 'one']);
  expect(origin.requests.at(-1).headers[condition]).toBe(first);
  [version, text] = [second, 'two'];
  expect(await get('a.txt')).toBe('two');
});

test.for([
  [{ 'cache-control': 'public, Max-Age=60', age: '20' }, 40_000],
  [{ 'cache-control': 'max-age=60, s-maxage=5' }, 5000],
  [{ 'cache-control': 'max-age=60, no-cache' }, 0],
  [{ 'cache-control': 'no-store, max-age=60' }, 0],
  [{ date: 'Wed, 01 Jan 2020 00:00:00 GMT', expires: 'Wed, 01 Jan 2020 00:00:09 GMT' }, 9000],
  [{ expires: '0' }, 0],
  [{}, 0],
])('%j is fresh for %i ms', ([headers, milliseconds]) => expect(freshFor(new Headers(headers))).toBe(milliseconds));

test.for(['fails', 'hangs', 'stops'])(
  'when the origin %s, the last good copy stands in, or else 503',
  async (fault) => {
    let isWell = true;
    const { origin, site, get, statusOf } = await webSite(
      (request, response) => {
        if (isWell) response.writeHead(request.url.endsWith('a.md') ? 200 : 404).end('*good*');
        else if (fault === 'fails') response.writeHead(500).end('broken');
        else response.write('a body that never ends');
      },
      '<timeout-seconds>1</timeout-seconds>',
      'me:hush@',
    );
    expect(await get('a.html')).toContain('<em>good</em>');
    expect(origin.requests[0].headers.authorization).toBe(`Basic ${btoa('me:hush')}`);
    isWell = false;
    if (fault === 'stops') origin.stop();
    const [text, status] = await Promise.all([get('a.html'), statusOf('b.txt')]);
    expect([text, status]).toEqual([expect.stringContaining('<em>good</em>'), 503]);
    expect(site.logText).not.toContain('hush');
  },
);

test('what the origin removed is gone, and does not come back while it is down', async () => {
  let status = 200;
  const { site } = await webSite((_request, response) => response.writeHead(status).end('A'));
  const seen = [];
  for (status of [200, 404, 500]) seen.push(await call(site, 'web', 'exists', 'a.txt'));
  expect(seen).toEqual([true, false, false]);
});

test('a body past the size limit is refused, whether declared, streamed or compressed', async () => {
  const large = 'x'.repeat(1001);
  const { site, get, statusOf } = await webSite(({ url }, response) => {
    if (url.includes('streamed')) response.write(large);
    else if (url.includes('zipped')) response.setHeader('content-encoding', 'gzip').end(gzipSync(large));
    else response.end(url.includes('fits') ? large.slice(1) : large);
  }, '<max-bytes>1000</max-bytes>');
  for (const name of ['declared', 'streamed', 'zipped']) expect(await statusOf(`${name}.txt`)).toBe(502);
  expect(site.logText).toContain('1000 bytes');
  expect(await get('fits.txt')).toHaveLength(1000);
});

test('the least recently used copy goes when the cache is full', async () => {
  const { origin, get } = await webSite(
    (_request, response) => response.setHeader('cache-control', 'max-age=600').end('x'.repeat(4000)),
    '<cache-bytes>20000</cache-bytes>',
  );
  for (const name of 'abacab') await get(`${name}.txt`);
  expect(origin.requests.map(({ url }) => url.at(-5)).join('')).toBe('abcb');
});

test('a body is decoded by its charset', async () => {
  const { get } = await webSite((_request, response) =>
    response.setHeader('content-type', 'text/plain; charset="ISO-8859-2"').end(Buffer.from([0xa3, 0xf3, 0x64, 0xbc])),
  );
  expect(await get('a.txt')).toBe('Łódź');
});
