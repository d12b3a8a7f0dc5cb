import { expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../support/site.js';

const moving = {
  'pages/a/old.xml': '<page><page-action name="Move"/><page-action name="NeverReached"/></page>',
  'actions/Move.ts': `export default ({ context, request }) => context.put('redirect', request.getParameter('to'));`,
};

test('a redirect ends the request with 302, or 303 after a POST', async () => {
  const site = await siteWith(moving);
  expect((await site.get('/a/old.html?to=/new')).status).toBe(302);
  expect((await site.post('/a/old.html', { to: '/new' })).status).toBe(303);
});

test.each([
  ['/new', '/new.wml'],
  ['/thanks?x=1', '/thanks.wml?x=1'],
  ['/thanks?file=a.pdf#top', '/thanks.wml?file=a.pdf#top'],
  ['/v1.2/notes', '/v1.2/notes.wml'],
  ['next', '/a/next.wml'],
  ['../up', '/up.wml'],
  ['/new.html', '/new.html'],
  ['/folder/', '/folder/'],
  ['/folder/?x=1', '/folder/?x=1'],
  ['https://example.org/kennels', '/'],
  ['mailto:club@example.org', '/'],
  ['/café au lait', '/caf%C3%A9%20au%20lait.wml'],
  ['/a%20b', '/a%20b.wml'],
  ['//example.org/', '/example.org/'],
  ['/\\example.org/', '/example.org/'],
  ['/.//example.org/', '/example.org/'],
  ['/\t/example.org/', '/%09/example.org/'],
  ['/new\r\nSet-Cookie: a=b', '/new%0D%0ASet-Cookie:%20a=b.wml'],
])('%j from a .wml page leads to %s', async (to, location) => {
  const reply = await (await siteWith(moving)).get(`/a/old.wml?to=${encodeURIComponent(to)}`);
  expect(reply.headers.get('location')).toBe(location);
});

test('from a static file, a page name gets the default suffix', async () => {
  const site = await siteWith({ ...moving, ...configWith('<global-action name="Move"/>'), 'static/a.pdf': '' });
  expect((await site.get('/a.pdf?to=/login')).headers.get('location')).toBe('/login.html');
});

test('a content action can redirect while the page is rendering', async () => {
  const site = await siteWith({
    ...moving,
    ...pageWith('Before $boxes.get("a.html")'),
    ...configWith('<repository name="boxes"><root>boxes</root><config-dir>config</config-dir></repository>'),
    'boxes/a.html': 'Box',
    'boxes/config/a.xml': '<content><content-action name="Move"/></content>',
  });
  const reply = await site.get('/?to=/login');
  expect([reply.status, reply.headers.get('location')]).toEqual([302, '/login.html']);
  expect(reply.body).not.toContain('Before');
});

test("a template's own $redirect is only a variable", async () => {
  expect(await (await siteWith(pageWith('#set($redirect = "/a")$redirect'))).get('/')).toMatchObject({ body: '/a' });
});

test.each([
  ['/dogs/7', '/shop/dogs/7'],
  ['/shop/dogs/é?a=1', '/shop/dogs/%C3%A9?a=1'],
  ['/cats/7', '/shop/cats/7.html'],
])('a redirect to %s gets a suffix only if no route fits', async (target, location) => {
  const site = await siteWith({
    'config.xml': '<jpublish><base-path>/shop</base-path><route path="/dogs/:id" action="Move"/></jpublish>',
    'actions/Move.ts': `export default () => ({ redirect: '${target}' });`,
  });
  expect((await site.get('/shop/dogs/1')).headers.get('location')).toBe(location);
});
