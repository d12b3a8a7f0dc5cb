import { expect, test } from 'vitest';
import { startRedis } from '../support/redis.js';
import { configWith, siteWith } from '../support/site.js';
import { memberSite, SOON } from '../support/member-site.js';

const storeAt = (url) => `<session-store url="${url}"/>`;
const statusOf = async (client, path) => (await client.get(path)).status;

test.for([
  ['', '', 'ada'],
  ['<secret>one</secret>', '<secret>one</secret>', 'ada'],
  ['<secret>one</secret>', '<secret>two</secret>', 'nobody'],
])('with the secrets "%s" and "%s", the second instance sees %s', async ([mine, theirs, seen], context) => {
  const redis = await startRedis(context);
  const first = await siteWith(memberSite(storeAt(redis.url) + mine));
  expect(await first.text('/login.html?name=ada')).toBe('in');
  const second = await siteWith(memberSite(storeAt(redis.url) + theirs));
  const id = first.cookies.get('pagewright_session');
  expect(await second.text('/me.html', { cookie: `pagewright_session=${id}` })).toBe(seen);
  expect(first.logText.includes('no <secret>')).toBe(mine === '');
  const keys = await redis.call('KEYS', '*');
  expect(keys).toHaveLength(2);
  for (const key of keys) {
    expect(key).toMatch(/^pagewright:1:/);
    expect(key).not.toContain(id);
    expect(await redis.call('TTL', key)).toBeGreaterThan(0);
  }
});

test('a slow request cannot undo a log-out', async (context) => {
  const redis = await startRedis(context);
  const site = await siteWith(memberSite(storeAt(redis.url)));
  await site.get('/login.html?name=ada');
  await site.visitor().get('/logout.html');
  const slow = site.get('/slow.html?ms=500&note=late');
  await expect.poll(() => site.logText, SOON).toContain('slow began');
  await site.get('/logout.html');
  expect((await slow).status).toBe(200);
  expect(await redis.call('KEYS', '*')).toEqual([]);
});

test('an expired session is swept', async (context) => {
  const redis = await startRedis(context);
  const site = await siteWith(memberSite(`${storeAt(redis.url)}<session-timeout>0.005</session-timeout>`));
  expect(await site.text('/login.html?name=ada')).toBe('in');
  await expect.poll(() => redis.call('KEYS', '*'), SOON).toEqual([]);
  expect(await site.text('/me.html')).toBe('nobody');
});

test.for([
  ['stop', 'start'],
  ['freeze', 'thaw'],
])('after a %s, only requests that use the session get 503, until the %s', async ([fail, mend], context) => {
  const redis = await startRedis(context);
  const site = await siteWith(memberSite(storeAt(redis.url)));
  await site.get('/login.html?name=ada');
  await redis[fail]();
  expect(await statusOf(site, '/me.html')).toBe(503);
  expect(await statusOf(site, '/logout.html')).toBe(503);
  expect(await statusOf(site.visitor(), '/login.html?name=bo')).toBe(503);
  // Were each to wait for Redis, these would outlast the test's time limit.
  for (let turn = 0; turn < 40; turn++) expect(await statusOf(site, '/plain.html')).toBe(200);
  expect(await statusOf(site, '/site.css')).toBe(200);
  await redis[mend]();
  await expect.poll(() => site.text('/me.html'), SOON).toBe('ada');
  expect(JSON.stringify(site.log)).not.toContain(redis.password);
});

test('a site starts while Redis is down, and finds it later', async (context) => {
  const redis = await startRedis(context);
  await redis.stop();
  const site = await siteWith(memberSite(storeAt(redis.url)));
  expect([await statusOf(site, '/plain.html'), await statusOf(site, '/login.html?name=ada')]).toEqual([200, 503]);
  await redis.start();
  await expect.poll(() => statusOf(site, '/login.html?name=ada'), SOON).toBe(200);
});

test('a wrong password is reported without being shown', async (context) => {
  const redis = await startRedis(context);
  const site = await siteWith(memberSite(storeAt(redis.url.replace(redis.password, 'mistaken'))));
  const reply = await site.get('/login.html?name=ada');
  expect(reply.status).toBe(503);
  expect(site.logText).toContain('WRONGPASS');
  expect(JSON.stringify(site.log) + reply.body).not.toContain('mistaken');
});

test.each(['http://127.0.0.1', '127.0.0.1:1', 'redis://127.0.0.1:1/first'])('%s is refused', async (url) => {
  await expect(siteWith(configWith(storeAt(url)))).rejects.toMatchObject({ code: 'bad-session-store-url' });
});

test.for(['/a/b.css', '/a'])('a post-evaluation action can read the session after %s', async (path, context) => {
  const redis = await startRedis(context);
  const site = await siteWith({
    ...memberSite(`${storeAt(redis.url)}<post-evaluation-action name="Note" path="/a*"/>`),
    'actions/Note.ts': `export default ({ session, syslog }) => { syslog.info('fetched by', session.getAttribute('member')); }`,
    'static/a/b.css': '',
  });
  await site.text('/login.html?name=ada');
  await site.text(path);
  await expect.poll(() => site.logText).toContain('fetched by ada');
});
