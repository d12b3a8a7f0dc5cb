import { expect, test } from 'vitest';
import { serveFolder } from '../support/site.js';
import { captures, exampleSite, join } from './example-site.js';

const CALENDAR = '/members/sowing-calendar.txt';
const WISH = '/members/?action=members/Wish';

const redirectOf = ({ status, headers }) => [status, headers.get('location')];
const wishesOf = async (visitor) => captures(await visitor.text('/members/'), /name="remove" value="(\w+)"/g);

test('a stranger is sent to the log-in from pages and files, in any language, and gets no cookie', async () => {
  const site = await exampleSite();
  for (const link of ['/members/', '/members/index_fr.html', CALENDAR, '/members/sowing-calendar_fr.txt']) {
    const [status, location] = redirectOf(await site.get(link));
    const { pathname, searchParams } = new URL(location, site.origin);
    expect([status, pathname, searchParams.get('next')]).toEqual([
      302,
      expect.stringMatching(/^\/account\/log-in/),
      link,
    ]);
  }
  expect(site.cookies.size).toBe(0);
});

test('the demo button leads to the page that was asked for, for that visitor only', async () => {
  const site = await exampleSite();
  const logInPage = await site.text((await site.get(CALENDAR)).headers.get('location')!);
  const [, action, next] = /<aside[^]*?action="(.*?)"[^]*?name="next" value="(.*?)"/.exec(logInPage)!;
  expect(redirectOf(await site.post(action, { next }))).toEqual([303, CALENDAR]);
  expect(await site.text('/members/')).toContain('Welcome, Demo Gardener.');
  const { body, headers } = await site.get(CALENDAR);
  expect(body).toContain('Foxglove');
  expect(headers.get('cache-control')).toContain('private');
  expect((await site.visitor().get(CALENDAR)).status).toBe(302);
});

test('the demo lets nobody in through a proxy, or in production with the same data', async () => {
  const development = await exampleSite();
  await development.post('/demo.html');
  const proxied = await development.visitor().post('/demo.html', {}, { 'x-forwarded-for': '192.0.2.1' });
  expect([proxied.status, proxied.headers.getSetCookie()]).toEqual([404, []]);
  await development.close();

  const site = await serveFolder(development.folder, { production: true });
  expect(await site.text('/account/log-in')).not.toContain('demo');
  for (const link of ['/demo.html', '/demo_fr.html']) expect((await site.post(link)).status).toBe(404);
  await site.post('/?action=LogInAsDemo');
  for (const password of ['', 'slow-and-steady'])
    expect((await site.post('/account/log-in', { email: 'demo@example.org', password })).status).toBe(422);
  expect((await site.get('/members/')).status).toBe(302);
});

test('the wish list belongs to the account, and outlasts a log-out and a restart', async () => {
  const site = await exampleSite();
  const account = await join(site);
  const other = site.visitor();
  await other.post('/demo.html');
  for (const add of ['fern', 'hosta', 'hosta', 'triffid', 'foxglove']) await site.post(WISH, { add });
  await site.post(WISH, { remove: 'fern' });
  expect(await site.text('/members/')).toMatch(/Welcome, zoe@example.org.*Your wish list \(2\)/s);
  expect(await other.text('/members/')).toContain('Your wish list (0)');
  await site.post('/account/log-out');
  expect((await site.get(CALENDAR)).status).toBe(302);
  await site.close();

  const restarted = await serveFolder(site.folder);
  expect(redirectOf(await restarted.post('/account/log-in', { ...account, next: CALENDAR }))).toEqual([303, CALENDAR]);
  expect(await wishesOf(restarted)).toEqual(['hosta', 'foxglove']);
});

test('the wish list is deleted with its account', async () => {
  const site = await exampleSite({
    'example-site/pages/count.xml': '<page><template>count</template></page>',
    'example-site/templates/count.html': '$wishes.list("").size()',
  });
  const { password } = await join(site);
  await site.post(WISH, { add: 'fern' });
  expect(await site.text('/count.html')).toBe('1');
  await site.post('/account/', { _form: 'account/delete', currentPassword: password });
  expect(await site.text('/count.html')).toBe('0');
});

test('what a stranger picks joins the list at the log-in, once', async () => {
  const site = await exampleSite();
  const [pick] = captures(await site.text('/plants/fern.html'), /method="post" action="(.*?)"/g);
  for (const plant of ['fern', 'triffid']) await site.post(pick, { plant });
  await site.post('/demo.html');
  expect(await site.text('/members/')).toContain('Your wish list (1)');
  await site.post(WISH, { remove: 'fern' });
  expect(await wishesOf(site)).toEqual([]);
});
