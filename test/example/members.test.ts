import { expect, test } from 'vitest';
import { serveFolder } from '../support/site.js';
import { demoAccount, exampleSite } from './example-site.js';

const CALENDAR = '/members/sowing-calendar.txt';
const WISH = '/members/?action=members/Wish';
const LOG_OUT = '/members/?action=members/LogOut';

const redirectOf = ({ status, headers }) => [status, headers.get('location')];
const wishesOf = async (visitor) =>
  [...(await visitor.text('/members/')).matchAll(/name="remove" value="(\w+)"/g)].map((match) => match[1]);

async function siteWithMember() {
  const site = await exampleSite();
  await site.post('/login.html', demoAccount);
  return site;
}

test('a stranger is sent to the log-in from pages and files, in any language, and gets no cookie', async () => {
  const site = await exampleSite();
  for (const link of ['/members/', '/members/index_fr.html', CALENDAR, '/members/sowing-calendar_fr.txt']) {
    expect(redirectOf(await site.get(link)), link).toEqual([
      302,
      link.includes('_fr') ? '/login_fr.html' : '/login.html',
    ]);
  }
  expect(site.cookies.size).toBe(0);
});

test('the account on the log-in page opens the pages and the files, for that visitor only', async () => {
  const site = await exampleSite();
  const [email, password] = [...(await site.text('/login.html')).matchAll(/<code>(.*?)</g)].map((match) => match[1]);
  expect(redirectOf(await site.post('/login.html', { email, password }))).toEqual([303, '/members/']);
  expect(await site.text('/members/')).toContain('Welcome, Demo Gardener.');
  const { body, headers } = await site.get(CALENDAR);
  expect(body).toContain('Foxglove');
  expect(headers.get('cache-control')).toBe('private, no-store');
  expect((await site.visitor().get(CALENDAR)).status).toBe(302);
});

test.each([{ password: 'fast-and-loose' }, { email: 'other@example.org' }])(
  'a log-in with %o is refused, and the password is not written back',
  async (wrong) => {
    const site = await exampleSite();
    const { status, body } = await site.post('/login.html', { ...demoAccount, ...wrong });
    expect(status).toBe(422);
    expect(body).toContain('The email or the password is wrong.');
    expect(body).not.toMatch(/value="(fast-and-loose|slow-and-steady)"/);
    expect((await site.get('/members/')).status).toBe(302);
  },
);

test('a session id from before the log-in is worth nothing after it', async () => {
  const site = await exampleSite();
  await site.post('/contact.html', { name: 'Zoé', email: 'zoe@example.org', message: 'Do you sell moss?' });
  const earlier = site.visitor();
  for (const [name, value] of site.cookies) earlier.cookies.set(name, value);
  expect(earlier.cookies.size).toBe(1);
  await site.post('/login.html', demoAccount);
  expect((await site.get('/members/')).status).toBe(200);
  expect((await earlier.get('/members/')).status).toBe(302);
});

test('logging out takes a POST', async () => {
  const site = await siteWithMember();
  await site.get(LOG_OUT);
  expect((await site.get(CALENDAR)).status).toBe(200);
  expect(redirectOf(await site.post(LOG_OUT))).toEqual([303, '/login.html']);
  expect(await site.text('/login.html')).toContain('You are logged out.');
  expect((await site.get(CALENDAR)).status).toBe(302);
});

test('each session has its own wish list, of plants in the catalog, until it logs out', async () => {
  const site = await siteWithMember();
  const other = site.visitor();
  await other.post('/login.html', demoAccount);
  for (const add of ['fern', 'hosta', 'hosta', 'triffid', 'foxglove']) await site.post(WISH, { add });
  await site.post(WISH, { remove: 'fern' });
  expect(await wishesOf(site)).toEqual(['hosta', 'foxglove']);
  expect(await site.text('/members/')).toContain('Your wish list (2)');
  expect(await other.text('/members/')).toContain('Your wish list (0)');
  await site.post(LOG_OUT);
  await site.post('/login.html', demoAccount);
  expect(await site.text('/members/')).toContain('Your wish list (0)');
});

test('the log-in and the wish list outlast a restart', async () => {
  const site = await siteWithMember();
  await site.post(WISH, { add: 'lavender' });
  await site.close();
  const restarted = await serveFolder(site.folder);
  for (const [name, value] of site.cookies) restarted.cookies.set(name, value);
  expect(await wishesOf(restarted)).toEqual(['lavender']);
});
