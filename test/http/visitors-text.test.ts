import { expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../support/site.js';

const NESTED = configWith(
  '<repository name="content"/><repository name="notes"><root>content/notes</root><write-allowed>true</write-allowed></repository>',
);

test('a file under a writable root is untrusted in the repository around it, and is no download', async () => {
  const site = await siteWith({
    ...NESTED,
    'pages/default.xml': '<page/>',
    'templates/basic.html': '$content.get($page.path)',
    'content/index.md': '![](notes/a.svg) ![](b.svg)',
    'content/own.html': '<b>#set($a = 1)$a</b>',
    'content/b.svg': '<svg/>',
    'content/notes/1.html': '<b>#set($a = 1)$a</b>',
    'content/notes/a.svg': '<svg/>',
  });
  expect(await site.text('/own.html')).toBe('<b>1</b>');
  expect(await site.text('/notes/1.html')).toBe('&lt;b&gt;#set($a = 1)$a&lt;/b&gt;');
  expect((await site.get('/b.svg')).status).toBe(200);
  expect((await site.get('/notes/a.svg')).status).not.toBe(200);
});

test.each([
  '$notes.get("n.md")',
  '$notes.entry("n.md").body',
  '#set($n = "$notes.get(\'n.md\')")$n',
  '#parse("repository:notes://n.md")',
])("a visitor's Markdown stays in its field: %s", async (print) => {
  const site = await siteWith({
    ...NESTED,
    ...pageWith(`a,${print},b\n`, 'csv'),
    ...pageWith(`NOTE:${print} .\r\nEND:VCARD\r\n`, 'vcf'),
    ...pageWith(`{"note": "${print}"}`, 'json'),
    'content/notes/n.md': 'x,=1\nEND:VCARD [a](m.md)',
    'content/notes/m.md': '',
  });
  expect(await site.text('/index.csv')).toMatch(/^a,"<p>x,=1\nEND:VCARD <a href=""[^"]+"">a<\/a><\/p>\n",b\n$/);
  expect(await site.text('/index.vcf')).toMatch(/^NOTE:<p>x\\,=1\\nEND:VCARD [^\n]+\r\nEND:VCARD\r\n$/);
  expect(JSON.parse(await site.text('/index.json')).note).toMatch(/^<p>x,=1\nEND:VCARD <a href="/);
});

test('a POST with a password gives the session a new id if it changes it', async () => {
  const site = await siteWith({
    ...configWith('<route path="/set" action="Set"/>'),
    'pages/in.xml': '<page><form name="in" action="Set"/></page>',
    'forms/in.xml': '<form><element name="pin" type="password"/></form>',
    'actions/Set.ts': `export default ({ session, request }) => void session.setAttribute('a', request.getParameter('a'));`,
  });
  const renews = async (send: () => Promise<unknown>) => {
    const before = site.cookies.get('pagewright_session');
    await send();
    return site.cookies.get('pagewright_session') !== before;
  };
  await site.get('/set?a=0');
  expect(await renews(() => site.post('/set?a=1', { name: 'Ada' }))).toBe(false);
  expect(await renews(() => site.post('/set?a=1', { password: 'x' }))).toBe(false);
  expect(await renews(() => site.post('/set?a=2', { password: 'x' }))).toBe(true);
  expect(await renews(() => site.post('/in.html?a=3', { pin: 'x' }))).toBe(true);
  const json = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"user":{"password":"x"}}' };
  expect(await renews(() => site.request('/set?a=4', json))).toBe(true);
});

test.each([`request.getHeader('HX-Request')`, `koa.get('HX-Request')`, `koa.headers['hx-request']`])(
  'Vary names a header that was read with %s, sent or not',
  async (read) => {
    const site = await siteWith({
      ...pageWith('whole'),
      'pages/index.xml': '<page><page-action name="Part"/></page>',
      'actions/Part.ts': `export default ({ request, response, koa }) => void (${read} && response.send('part'));`,
    });
    for (const headers of [{}, {}, { 'hx-request': 'true' }] as Record<string, string>[])
      expect((await site.get('/', headers)).headers.get('vary')).toBe('hx-request');
  },
);

test("behind a proxy, middleware sees the visitor's scheme and host, and its cookie makes the answer private", async () => {
  const site = await siteWith({
    ...pageWith('Hi'),
    ...configWith(`<trust-proxy>true</trust-proxy><middleware module="Late"/>
      <header name="Cache-Control" value="public, max-age=60"/><header name="CDN-Cache-Control" value="max-age=60"/>`),
    'services/Late.ts': `export default () => async (koa, next) => { await next(); koa.cookies.set('at', koa.href); };`,
  });
  const { headers } = await site.get('/', { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'club.example' });
  expect(headers.get('set-cookie')).toMatch(/^at=https:\/\/club.example\/;.*secure/);
  expect([headers.get('cache-control'), headers.get('cdn-cache-control')]).toEqual(['private', null]);
});
