import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../support/site.js';

const TEXT = 'Grüße from the kennel. '.repeat(100);

const site = (files = {}) =>
  siteWith({
    ...pageWith(TEXT),
    'templates/basic.txt': `${TEXT}$!request.getParameter("q")`,
    'static/a.css': TEXT,
    'static/a.png': TEXT,
    ...files,
  });

test.each(['/index.html', '/index.txt', '/a.css'])('%s is compressed as the client wishes', async (path) => {
  const served = await site();
  const decoders = { br: brotliDecompressSync, gzip: gunzipSync, identity: (bytes: Buffer) => bytes };
  for (const [wish, coding] of [
    ['gzip, deflate, br', 'br'],
    ['gzip', 'gzip'],
    ['br;q=0.5, gzip', 'gzip'],
    ['br;q=0, gzip;q=0', 'identity'],
    ['compress', 'identity'],
    ['br', 'br'],
  ] as const) {
    const { headers, bytes } = await served.get(path, { 'accept-encoding': wish });
    expect([headers.get('content-encoding') ?? 'identity', headers.get('vary')]).toEqual([coding, 'Accept-Encoding']);
    expect(decoders[coding](bytes).toString()).toBe(TEXT);
    const again = await served.get(path, { 'accept-encoding': wish, 'if-none-match': headers.get('etag')! });
    expect([again.status, again.body]).toEqual([304, '']);
  }
});

test('pages with the same length and checksum are each sent as they were rendered, however often', async () => {
  const served = await site();
  const twins = ['599430bd25', 'f7633dd321'];
  const etags = new Set();
  for (const q of twins.flatMap((twin) => [twin, twin, twin, twin])) {
    for (const [coding, decode] of Object.entries({ br: brotliDecompressSync, gzip: gunzipSync })) {
      const { headers, bytes } = await served.get(`/index.txt?q=${q}`, { 'accept-encoding': coding });
      expect(decode(bytes).toString()).toBe(TEXT + q);
      etags.add(headers.get('etag'));
    }
  }
  expect(etags.size).toBe(1);
});

test('images and ranges are sent as they are', async () => {
  const served = await site();
  expect((await served.get('/a.png', { 'accept-encoding': 'br' })).headers.has('content-encoding')).toBe(false);
  expect((await served.get('/a.css', { 'accept-encoding': 'br', range: 'bytes=0-1' })).body).toBe('Gr');
});

test('a page’s ETag follows its content', async () => {
  const served = await site();
  const etag = (await served.get('/index.txt?q=1')).headers.get('etag')!;
  expect((await served.get('/index.txt?q=1', { 'if-none-match': etag, 'cache-control': 'no-cache' })).status).toBe(304);
  expect((await served.get('/index.txt?q=2', { 'if-none-match': etag })).status).toBe(200);
  expect((await served.post('/index.txt?q=1', {}, { 'if-none-match': etag })).status).toBe(200);
});

test('an asset’s URL is cached for good, and changes with the file', async () => {
  const served = await site({
    ...pageWith('$urlUtilities.asset("/a.css")'),
    ...configWith('<base-path>/club</base-path>'),
  });
  const url = await served.text('/club/');
  expect((await served.get(url)).headers.get('cache-control')).toBe('public, max-age=31536000, immutable');
  served.writeNow({ 'static/a.css': 'new' });
  expect(await served.text('/club/')).not.toBe(url);
  expect((await served.get(url)).headers.get('cache-control')).toBe('no-cache');
});

test('personal pages and guarded files are private, whatever <header> says', async () => {
  const served = await site({
    ...configWith('<header name="cache-control" value="public, max-age=60"/><path-action path="/a.css" name="Look"/>'),
    'actions/Look.ts': `export default ({ session }) => void session.getAttribute('member');`,
    'templates/basic.txt': '$!session.getAttribute("member")',
  });
  const controls = [];
  for (const path of ['/', '/index.txt', '/a.css'])
    controls.push((await served.get(path)).headers.get('cache-control'));
  expect(controls).toEqual(['public, max-age=60', 'private', 'private, no-cache']);
});

test('every answer has the safe headers, which <header> and actions can change', async () => {
  const served = await site({
    ...configWith(`<header path="/a.*" name="Content-Security-Policy" value="default-src 'self'"/>
      <header path="*.png" name="referrer-policy" value=""/><path-action path="*.txt" name="Set"/>`),
    'actions/Set.ts': `export default ({ response }) => { response.setHeader('Referrer-Policy', 'no-referrer'); response.setHeader('Vary', 'X-A'); };`,
  });
  const headersOf = async (path: string) => Object.fromEntries((await served.get(path)).headers);
  for (const path of ['/', '/a.css', '/missing', '/%']) {
    expect(await headersOf(path)).toMatchObject({
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'strict-origin-when-cross-origin',
    });
  }
  expect(await headersOf('/a.png')).toMatchObject({ 'content-security-policy': "default-src 'self'" });
  expect(await headersOf('/a.png')).not.toHaveProperty('referrer-policy');
  expect(await headersOf('/index.txt')).toMatchObject({
    'referrer-policy': 'no-referrer',
    vary: 'Accept-Encoding, X-A',
  });
});
