import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openSqlite } from '../../src/database/sqlite.js';
import { configWith, pageWith, serveFolder, siteWith } from '../support/site.js';

const COOKIE = 'pagewright_session';
const action = (statement) =>
  `export const allow = ['GET']; export default ({ session, context }) => { ${statement}; };`;
const files = {
  ...pageWith('$!session.getAttribute("dog")$!session.getFlash("note")$!session.getFlash("note")'),
  'pages/open.xml': '<page/>',
  'pages/plain.xml': '<page><template>plain</template></page>',
  'templates/plain.html': 'plain',
  'actions/Set.ts': action(`session.setAttribute('dog', 'Rex')`),
  'actions/Renew.ts': action('session.regenerate()'),
  'actions/End.ts': action('session.invalidate()'),
  'actions/EndBadly.ts': action(`session.invalidate(); session.setAttribute('f', () => 1)`),
  'actions/Huge.ts': action(`session.setAttribute('dog', 'x'.repeat(2e6))`),
  'actions/Flash.ts': action(`session.flash('note', '!'); context.put('redirect', '/')`),
};
const configured = (elements = '') => siteWith({ ...files, ...configWith(elements) });
const cookieOf = (site) => ({ cookie: `${COOKIE}=${site.cookies.get(COOKIE)}` });

async function withSession(elements = '') {
  const site = await configured(elements);
  await site.get('/?action=Set');
  return site;
}

function databaseOf(site) {
  const database = openSqlite(path.join(site.folder, 'data/sessions.db'));
  onTestFinished(() => void database.close());
  return database;
}

test('a session survives a restart', async () => {
  const site = await withSession();
  await site.close();
  expect(await (await serveFolder(site.folder)).text('/', cookieOf(site))).toBe('Rex');
});

test('two servers on one data folder share log-ins and log-outs', async () => {
  const first = await configured();
  const second = await serveFolder(first.folder);
  await first.get('/?action=Set');
  expect(await second.text('/', cookieOf(first))).toBe('Rex');
  await second.get('/?action=End', cookieOf(first));
  expect(await first.text('/')).toBe('');
});

test('behind <protect>, each of two servers sees every change to a session at once', async () => {
  const first = await siteWith({
    ...configWith('<protect path="/index.html"/>'),
    ...pageWith('$!session.getAttribute("count")'),
    'pages/open.xml': '<page/>',
    'actions/In.ts': action(`session.logIn({ id: 'ada' }); session.setAttribute('count', 0)`),
    'actions/Count.ts': action(`session.setAttribute('count', session.getAttribute('count') + 1)`),
    'actions/Out.ts': action('session.logOut()'),
  });
  const servers = [first, await serveFolder(first.folder)];
  const step = fc.tuple(fc.nat(1), fc.constantFrom('Count', 'Count', 'Out', 'expire', 'lose the file'));
  const property = fc.asyncProperty(fc.array(step, { maxLength: 5 }), async (steps) => {
    await first.get('/open.html?action=In');
    const cookie = cookieOf(first);
    const shown = async (server) => {
      const { status, body } = await server.visitor().get('/', cookie);
      return status === 200 ? Number(body) : status;
    };
    let expected = 0;
    for (const [index, name] of steps) {
      expect(await Promise.all(servers.map(shown))).toEqual([expected, expected]);
      if (name === 'expire') vi.setSystemTime(Date.now() + 31 * 60_000);
      else if (name === 'lose the file') rmSync(path.join(first.folder, 'data/sessions.db'), { force: true });
      else await servers[index].visitor().get(`/?action=${name}`, cookie);
      expected = name === 'Count' && expected !== 401 ? expected + 1 : 401;
    }
    expect(await Promise.all(servers.map(shown))).toEqual([expected, expected]);
  });
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test('nothing is written before first use, even for a forged id', async () => {
  const site = await configured();
  for (const cookie of ['', `${COOKIE}=${'a'.repeat(32)}`, `${COOKIE}=' OR 1=1`]) {
    const { status, headers } = await site.get('/?action=Renew', { cookie });
    expect([status, headers.get('set-cookie')]).toEqual([200, null]);
  }
  expect(existsSync(path.join(site.folder, 'data'))).toBe(false);
});

test('the key and the database are for their owner only, and hold no id', async () => {
  const site = await withSession('<data-root>état privé</data-root>');
  const data = path.join(site.folder, 'état privé');
  expect(readdirSync(data)).toEqual(['secret.key', 'sessions.db', 'sessions.db-shm', 'sessions.db-wal']);
  expect(statSync(data).mode & 0o777).toBe(0o700);
  for (const name of readdirSync(data)) expect(statSync(path.join(data, name)).mode & 0o777).toBe(0o600);
  expect(readFileSync(path.join(data, 'sessions.db-wal')).includes(site.cookies.get(COOKIE))).toBe(false);
});

test('<secret> takes the place of the key file, and changing it ends sessions', async () => {
  const site = await withSession('<secret>the first one</secret>');
  expect(await site.text('/')).toBe('Rex');
  expect(existsSync(path.join(site.folder, 'data/secret.key'))).toBe(false);
  await site.close();
  site.write(configWith('<secret>the second one</secret>'));
  expect(await (await serveFolder(site.folder)).text('/', cookieOf(site))).toBe('');
});

test('a damaged key file is reported and kept', async () => {
  const site = await siteWith({ ...files, 'data/secret.key': '2:later' });
  expect((await site.get('/?action=Set')).status).toBe(500);
  expect(site.logText).toContain('secret.key does not hold a key');
  expect(readFileSync(path.join(site.folder, 'data/secret.key'), 'utf8')).toBe('2:later');
});

test.each([
  ['', '/', ['HttpOnly', 'Path=/', 'SameSite=Lax']],
  ['<trust-proxy>true</trust-proxy>', '/', ['HttpOnly', 'Path=/', 'SameSite=Lax', 'Secure']],
  ['<base-path>/shop</base-path>', '/shop/', ['HttpOnly', 'Path=/shop', 'SameSite=Lax']],
])('the flags of the cookie for forwarded HTTPS with %j', async (elements, home, flags) => {
  const site = await configured(elements);
  const { headers } = await site.get(`${home}?action=Set`, { 'x-forwarded-proto': 'https' });
  expect(headers.get('set-cookie').split('; ').slice(1).sort()).toEqual(flags);
});

test('use keeps a session alive, and idleness ends it', async () => {
  const site = await withSession();
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const seen = [];
  for (const minutes of [20, 20, 29, 31]) {
    vi.setSystemTime(Date.now() + minutes * 60_000);
    seen.push(await site.text('/'));
  }
  expect(seen).toEqual(['Rex', 'Rex', 'Rex', '']);
});

test('expired sessions are swept with no request coming in', async () => {
  const site = await withSession('<session-timeout>0.002</session-timeout>');
  expect(site.cookies.size).toBe(1);
  const count = databaseOf(site).prepare('SELECT count(*) AS left FROM sessions');
  await expect.poll(() => count.get().left, { timeout: 5000 }).toBe(0);
  expect(site.log.filter(({ code }) => code)).toEqual([]);
});

test('sweeping creates no data folder', async () => {
  const site = await configured('<session-timeout>0.001</session-timeout>');
  await sleep(250);
  expect(existsSync(path.join(site.folder, 'data'))).toBe(false);
});

test('regenerate keeps the data and ends the old id', async () => {
  const site = await withSession();
  const old = cookieOf(site);
  await site.get('/?action=Renew');
  expect([await site.text('/'), await site.text('/', old)]).toEqual(['Rex', '']);
});

test('a log-out holds even when its request fails', async () => {
  const site = await withSession();
  expect((await site.get('/?action=EndBadly')).status).toBe(500);
  expect(await site.text('/')).toBe('');
});

test('a session that would be too large stays as it was', async () => {
  const site = await withSession();
  expect((await site.get('/?action=Huge')).status).toBe(500);
  expect(await site.text('/')).toBe('Rex');
});

test('a flash message shows on one page, and leaves no cookie', async () => {
  const site = await configured();
  expect((await site.get('/?action=Flash')).status).toBe(302);
  await site.get('/plain');
  expect([await site.text('/'), await site.text('/'), site.cookies.size]).toEqual(['!!', '', 0]);
});

test('<disable-session> hides the session and leaves it alone', async () => {
  const site = await withSession('<disable-session path="/open*"/>');
  expect(await site.text('/open.html?action=End')).toBe('');
  expect((await site.get('/open.html?action=Set')).status).toBe(500);
  expect(site.logText).toContain('session-disabled');
  expect(await site.text('/')).toBe('Rex');
});

test.each(['PRAGMA user_version = 2', "UPDATE sessions SET data = x'02'"])(
  'refuses a later format: %s',
  async (sql) => {
    const site = await withSession();
    await site.close();
    databaseOf(site).exec(sql);
    const later = await serveFolder(site.folder);
    expect((await later.get('/', cookieOf(site))).status).toBe(500);
    expect(later.logText).toContain('a later release');
    expect(await later.text('/plain', cookieOf(site))).toBe('plain');
  },
);
