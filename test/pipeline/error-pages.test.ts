import { expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../support/site.js';

const failing = {
  ...pageWith('Hello'),
  'pages/broken.xml': '<page><page-action name="Fail"/></page>',
  'actions/Fail.ts': `export default ({ response }) => {
    response.setHeader('Cache-Control', 'max-age=600');
    throw new Error('the <kennel> is locked');
  };`,
};
const own = {
  'pages/404.xml': '<page><title>Lost</title><template>error</template></page>',
  'pages/500.xml': '<page><title>Sorry</title><template>error</template></page>',
  'templates/error.html': '$page.title $error.status',
};

test('the built-in pages are plain HTML', async () => {
  const site = await siteWith(failing, { production: true });
  const [missing, broken] = [await site.get('/nothing.html'), await site.get('/broken.html')];
  expect(missing).toMatchObject({ status: 404, body: expect.stringContaining('<h1>404 Not Found</h1>') });
  expect(broken).toMatchObject({ status: 500, body: expect.stringContaining('<h1>500 Internal Server Error</h1>') });
  expect(broken.headers.get('content-type')).toBe('text/html; charset=utf-8');
  expect(broken.headers.get('cache-control')).not.toBe('max-age=600');
});

test('404.xml and 500.xml replace them, as HTML whatever type was asked for', async () => {
  const site = await siteWith({ ...failing, ...own }, { production: true });
  for (const path of ['/nothing.html', '/a/b.png', '/index.pdf', '/404.html', '/500.html']) {
    const reply = await site.get(path);
    expect([reply.status, reply.body, reply.headers.get('content-type')], path).toEqual([
      404,
      'Lost 404',
      'text/html; charset=utf-8',
    ]);
  }
  expect(await site.get('/broken.html')).toMatchObject({ status: 500, body: 'Sorry 500' });
});

test.each([
  ['template', { 'templates/error.html': '#if(' }],
  ['definition', { 'pages/404.xml': '<page', 'pages/500.xml': '<page' }],
  ['action', { 'pages/404.xml': failing['pages/broken.xml'], 'pages/500.xml': failing['pages/broken.xml'] }],
])('when their own %s fails, the built-in page is sent with the first status', async (_part, files) => {
  const site = await siteWith({ ...failing, ...own, ...files }, { production: true });
  expect(await site.get('/nothing.html')).toMatchObject({ status: 404, body: expect.stringContaining('Not Found') });
  expect(await site.get('/broken.html')).toMatchObject({ status: 500, body: expect.stringContaining('Server Error') });
  expect(site.logText).toContain('the <kennel> is locked');
});

test('nothing of a page that fails half way is sent', async () => {
  const site = await siteWith(pageWith('First half $content.get("nothing.html")'), { production: true });
  expect(await site.get('/')).toMatchObject({ status: 500, body: expect.not.stringContaining('First half') });
});

test('in development the author sees the cause, escaped, with its place', async () => {
  const body = await (await siteWith(failing)).text('/broken.html');
  expect(body).toContain('actions/Fail.ts:3:');
  expect(body).toContain('the &lt;kennel&gt; is locked');
});

test('in development a visitor from elsewhere sees no details', async () => {
  const site = await siteWith({ ...failing, ...configWith('<trust-proxy>true</trust-proxy>') });
  const reply = await site.get('/broken.html', { 'x-forwarded-for': '192.0.2.7' });
  expect(reply).toMatchObject({ status: 500, body: expect.not.stringContaining('kennel') });
});

test.each([
  ['an action that throws', {}],
  ['an action that does not compile', { 'actions/Fail.ts': 'export default (kennel => {' }],
  ['a broken definition', { 'pages/broken.xml': '<page><kennel></page>' }],
  ['a broken template', { 'pages/broken.xml': '<page/>', 'templates/basic.html': '#if($kennel' }],
])('in production %s shows no source, path or stack, and is logged', async (_name, files) => {
  const site = await siteWith({ ...failing, ...files }, { production: true });
  const reply = await site.get('/broken.html');
  expect(reply.status).toBe(500);
  expect(reply.body + [...reply.headers].join()).not.toMatch(/kennel|\.(ts|xml|html|js)\b|pagewright-/);
  expect(site.logText).toContain('kennel');
});

test('a client that prefers JSON, or sent it, gets the built-in page as JSON', async () => {
  const site = await siteWith(failing, { production: true });
  const post = (accept: string) =>
    site.request('/', { method: 'POST', headers: { accept, 'content-type': 'application/json' }, body: '{"a":' });
  for (const accept of ['*/*', 'application/json', 'application/json, text/plain, */*']) {
    const { status, headers, body } = await post(accept);
    expect([status, headers.get('content-type')]).toEqual([400, 'application/json; charset=utf-8']);
    expect(headers.get('vary')).toMatch(/\bAccept(,|$)/);
    expect(JSON.parse(body)).toEqual({ status: 400, title: 'Bad Request', detail: expect.stringMatching(/not JSON/) });
  }
  expect((await post('text/html, */*;q=0.8')).body).toContain('<h1>400 Bad Request</h1>');
  expect(await site.text('/broken.html', { accept: '*/*' })).toContain('<h1>500');
  const broken = await site.get('/broken.html', { accept: 'application/problem+json' });
  expect(broken.headers.get('content-type')).toBe('application/problem+json; charset=utf-8');
  expect(JSON.parse(broken.body)).toEqual({ status: 500, title: 'Internal Server Error' });
});

test("JSON tells the author the cause, and does not replace the site's own page", async () => {
  const site = await siteWith({ ...failing, ...own, 'pages/500.xml': '<page><template>missing</template></page>' });
  const json = { accept: 'application/json' };
  expect(JSON.parse(await site.text('/broken.html', json)).detail).toMatch(/^actions\/Fail.ts:3:\d+ .*is locked/);
  expect(await site.text('/nothing.html', json)).toBe('Lost 404');
});
