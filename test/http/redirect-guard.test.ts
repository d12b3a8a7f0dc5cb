import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Reply } from '../support/client.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const NEXT = `request.getParameter('next')`;
const WAYS = {
  plain: `response.sendRedirect(${NEXT})`,
  variable: `context.put('redirect', ${NEXT})`,
  koa: `koa.redirect(koa.query.next)`,
  header: `(response.setStatus(302), response.setHeader('Location', ${NEXT}), response.send(''))`,
  resolved: `response.sendRedirect(new URL(${NEXT}, request.getRequestURL()).href)`,
  appended: `response.sendRedirect('https://club.example' + ${NEXT})`,
  host: `response.sendRedirect('https://' + ${NEXT})`,
};
const OTHERS = {
  json: `response.sendRedirect(request.body.to.url)`,
  back: `response.sendRedirect(request.getHeader('Referer'))`,
  shop: `response.sendRedirect('https://shop.example/?then=' + encodeURIComponent(${NEXT}))`,
  wiki: `response.sendRedirect('https://' + ${NEXT} + '.wiki.de/')`,
  computed: `response.sendRedirect(['https:', '', 'pay.example', '7'].join('/'))`,
  mail: `response.sendRedirect('mailto:' + ${NEXT})`,
  keep: `void session.setAttribute('next', ${NEXT})`,
  resume: `{ const to = session.getAttribute('next'); session.removeAttribute('next'); response.sendRedirect(to); }`,
};

function redirectingSite() {
  const actions = Object.entries({ ...WAYS, ...OTHERS });
  const routes = actions.map(([name]) => `<route path="/${name}" action="${name}"/>`).join('');
  const sources = actions.map(([name, code]) => [
    `actions/${name}.ts`,
    `export default ({ request, response, context, session, koa }) => ${code};`,
  ]);
  return siteWith({
    ...configWith(
      `<site-url>https://club.example</site-url><trusted-origin>https://friend.example</trusted-origin>${routes}`,
    ),
    ...Object.fromEntries(sources),
  });
}

const locationOf = async (reply: Promise<Reply>) => (await reply).headers.get('location');
const withNext = (name: string, next: string) => `/${name}?next=${encodeURIComponent(next)}`;

test('no spelling of an address that the request supplied leads off the site, however the redirect is made', async () => {
  const site = await redirectingSite();
  const start = fc.constantFrom(
    '',
    'https://',
    'HTTP://',
    'http:',
    '//',
    '/\\',
    '\\\\',
    ' //',
    '/\t/',
    '@',
    '.',
    'javascript:',
  );
  const user = fc.constantFrom('', 'club.example@', 'club.example.');
  const host = fc.constantFrom('other.test', 'OTHER.test:8', '%6fther.test', 'öther.test', '192.0.2.1', '3221225985');
  const end = fc.constantFrom('', '/', '/a b', '?club.example', '#x', '\\');
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...Object.keys(WAYS)), fc.tuple(start, user, host, end), async (way, parts) => {
      const location = await locationOf(site.get(withNext(way, parts.join(''))));
      expect([site.origin, 'https://club.example']).toContain(new URL(location ?? '/', site.origin).origin);
    }),
    { seed: 26, numRuns: 600 },
  );
});

test('a body, a header that was read and a value kept in the session count as supplied', async () => {
  const site = await redirectingSite();
  const body = JSON.stringify({ to: { url: 'https://other.test/' } });
  const headers = { 'content-type': 'application/json' };
  expect(await locationOf(site.request('/json', { method: 'POST', headers, body }))).toBe('/');
  expect(await locationOf(site.get('/back', { referer: 'https://other.test/a' }))).toBe('/');
  await site.get(withNext('keep', 'https://other.test/a'));
  expect(await locationOf(site.get('/resume'))).toBe('/');
  expect(site.cookies.size).toBe(0);
  expect(site.logText).toContain('<trusted-origin>');
});

test('an address that a session service has kept counts as supplied', async () => {
  const site = await siteWith({
    ...configWith(`<service name="Way" scope="session"/>
      <route path="/keep" action="Keep"/><route path="/resume" action="Resume"/>`),
    'services/Way.ts': `export default { back: '' };`,
    'actions/Keep.ts': `export default ({ context, request }) => void (context.get('Way').back = ${NEXT});`,
    'actions/Resume.ts': `export default ({ context }) => ({ redirect: context.get('Way').back });`,
  });
  await site.get(withNext('keep', 'https://other.test/a'));
  expect(await locationOf(site.get('/resume'))).toBe('/');
  await site.get(withNext('keep', '/a.html'));
  expect(await locationOf(site.get('/resume'))).toBe('/a.html');
});

test("the site's own, a trusted and the author's addresses are followed", async () => {
  const site = await redirectingSite();
  for (const next of [`${site.origin}/a`, 'https://club.example/a', 'https://friend.example/a'])
    expect(await locationOf(site.get(withNext('plain', next)))).toBe(next);
  expect(await locationOf(site.get(withNext('shop', 'https://shop.example/')))).toMatch(/^https:\/\/shop.example\//);
  expect(await locationOf(site.get(withNext('wiki', 'de')))).toBe('https://de.wiki.de/');
  expect(await locationOf(site.get(withNext('mail', 'ada@club.example')))).toBe('mailto:ada@club.example');
  const fromThere = site.get('/computed?mail=ada@pay.example', { referer: 'https://pay.example/' });
  expect(await locationOf(fromThere)).toBe('https://pay.example/7');
});

test('not even the author redirects to javascript:, and middleware is held to the same rules', async () => {
  const site = await siteWith({
    ...configWith('<middleware module="Out"/><route path="/js" action="Js"/>'),
    'actions/Js.ts': `export default () => ({ redirect: ' JavaScript:alert(1)' });`,
    'services/Out.ts': `export default () => (koa, next) => (koa.query.next ? koa.redirect(koa.query.next) : next());`,
  });
  expect(await locationOf(site.get('/js'))).toBe('/');
  expect(await locationOf(site.get('/?next=//other.test'))).toBe('/');
});

test('in production, absolute URLs start with <site-url> whatever the Host', async () => {
  const urls = `$urlUtilities.absolute('/a') $urlUtilities.buildSecure('/a') $request.requestURL $request.serverName:$request.serverPort`;
  const files = { ...pageWith(urls), ...configWith('<site-url>https://club.example</site-url>') };
  const [live, local] = [await siteWith(files, { production: true }), await siteWith(files)];
  expect(await live.text('/', { host: 'other.test' })).toBe(
    'https://club.example/a https://club.example/a https://club.example/ club.example:443',
  );
  expect(await local.text('/')).toContain(`${local.origin}/a `);
});
