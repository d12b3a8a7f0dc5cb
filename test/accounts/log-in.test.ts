import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ADA, BO, call, club, logIn, NEW_PASSWORD, PASSWORD, whoIs, withRealHash } from './club.js';

const from = (address) => ({ 'x-forwarded-for': address });
const BEHIND_PROXY = '<accounts/><trust-proxy>true</trust-proxy>';

function later(minutes) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + minutes * 60_000, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
}

test('a stranger is sent to log in, comes back to the page asked for, and logs out by POST only', async () => {
  const { site } = await club();
  const location = (await site.get('/members/boats?size=8')).headers.get('location');
  expect(location).toBe('/account/log-in?next=/members/boats%3Fsize%3D8');
  expect(await site.text(location)).toContain('name="next" value="/members/boats?size=8"');
  const reply = await site.post(location, { email: ' ADA@Example.org ', password: PASSWORD });
  expect([reply.status, reply.headers.get('location')]).toEqual([303, '/members/boats?size=8']);
  expect(await site.text('/members/boats')).toContain(ADA);
  expect((await site.get('/account/log-out')).status).toBe(200);
  expect(await whoIs(site)).toBe(ADA);
  const cookie = `pagewright_session=${site.cookies.get('pagewright_session')}`;
  expect((await site.post('/account/log-out')).headers.get('location')).toBe('/');
  expect(await site.visitor().text('/', { cookie })).toBe('stranger');
});

test('next never leads off the site', async () => {
  const { site } = await club();
  for (const next of ['//evil.example', '/\\evil.example', '/\t/evil.example', '/.//evil.example', 'javascript:1'])
    expect((await logIn(site, ADA, PASSWORD, { next })).headers.get('location')).toBe('/account/');
});

test('a wrong password, an unknown address, an invited and a disabled account get the same page', async () => {
  const { site } = await club();
  await call(site, 'add', { email: 'inv@example.org' });
  await call(site, 'add', { email: 'off@example.org', password: NEW_PASSWORD, disabled: true });
  const pages = new Set();
  for (const email of [ADA, 'who@example.org', 'inv@example.org', 'off@example.org']) {
    const { status, body, headers } = await logIn(site, email, NEW_PASSWORD);
    expect([status, headers.has('set-cookie')]).toEqual([422, false]);
    pages.add(body.replace(email, ''));
  }
  expect([...pages]).toEqual([expect.stringContaining('The email address or the password is wrong.')]);
  expect(site.logText).not.toContain(NEW_PASSWORD);
});

test('only a log-in that asks to stay outlasts the browser and the timeout', async () => {
  const { site } = await club();
  const staying = site.visitor();
  const sessionCookie = (reply) => reply.headers.getSetCookie().find((text) => text.startsWith('pagewright_session'));
  expect(sessionCookie(await logIn(site))).not.toMatch(/max-age/i);
  expect(sessionCookie(await logIn(staying, ADA, PASSWORD, { remember: 'on' }))).toMatch(/Max-Age=2592000/);
  later(29 * 24 * 60);
  expect([await whoIs(site), await whoIs(staying)]).toEqual(['stranger', ADA]);
});

test('a change to an account applies at its next request', async () => {
  const { site, ada } = await club();
  await logIn(site);
  const status = async () => (await site.get('/committee/')).status;
  const admin = site.visitor();
  expect(await status()).toBe(403);
  await call(admin, 'update', ada.id, { roles: ['committee'], name: 'Ada' });
  expect([await status(), await whoIs(site)]).toEqual([200, `${ADA} Ada`]);
  await call(admin, 'update', ada.id, { roles: [] });
  expect(await status()).toBe(403);
  await call(admin, 'update', ada.id, { disabled: true });
  await call(admin, 'update', ada.id, { disabled: false });
  expect(await status()).toBe(302);
  await logIn(site);
  await call(admin, 'remove', ada.id);
  await call(admin, 'add', { email: ADA });
  expect(await whoIs(site)).toBe('stranger');
});

test("a log-in that the site's own code makes is left alone", async () => {
  const { site } = await club('<accounts/><route path="/guest" action="Guest"/>', {
    'actions/Guest.ts': `export default ({ session }) => (session.logIn({ id: 7, email: 'guest' }), { redirect: '/' });`,
  });
  await site.get('/guest');
  expect(await site.text('/members/')).toContain('guest');
  expect((await site.get('/account/')).status).toBe(302);
});

test('guesses from one address get 429, even all at once, and the owner gets in from another', async () => {
  const { site } = await withRealHash(club(BEHIND_PROXY));
  const guess = (_, index) => logIn(site.visitor(), ADA, `guess ${index}`, {}, from('192.0.2.1'));
  const replies = await Promise.all(Array.from({ length: 30 }, guess));
  expect(replies.filter(({ status }) => status === 422)).toHaveLength(7);
  const refused = await logIn(site, ADA, PASSWORD, {}, from('192.0.2.1'));
  expect([refused.status, Number(refused.headers.get('retry-after')) > 0]).toEqual([429, true]);
  expect((await logIn(site, ADA, PASSWORD, {}, from('192.0.2.2'))).status).toBe(303);
});

test("guesses from many addresses get 429, but not the owner's browser, nor after a reset, nor for long", async () => {
  const { site, mails } = await club(BEHIND_PROXY + '<site-url>https://club.example</site-url>');
  await logIn(site);
  await site.post('/account/log-out');
  const guess = (_, index) =>
    logIn(site.visitor(), index % 2 ? ADA : ADA.toUpperCase(), 'guess', {}, from(`192.0.2.${index}`));
  const replies = await Promise.all(Array.from({ length: 20 }, guess));
  expect(replies.filter(({ status }) => status === 429)).toHaveLength(5);
  const other = site.visitor();
  expect([(await logIn(other)).status, (await logIn(site)).status]).toEqual([429, 303]);
  await other.post('/account/forgot', { email: ADA });
  await other.post((await mails.next()).path, { password: NEW_PASSWORD });
  expect((await logIn(other, ADA, NEW_PASSWORD)).status).toBe(303);
  later(16);
  expect((await logIn(site.visitor(), ADA, NEW_PASSWORD)).status).toBe(303);
});

test('one address cannot try a password on many accounts, and right passwords do not count', async () => {
  const { site } = await club();
  const spray = (start) =>
    Promise.all(Array.from({ length: 11 }, (_, index) => logIn(site.visitor(), `m${start + index}@example.org`)));
  await spray(0);
  expect((await logIn(site.visitor())).status).toBe(303);
  expect((await spray(11)).filter(({ status }) => status === 429)).toHaveLength(2);
});

test('many right passwords at once all get in', async () => {
  const { site } = await withRealHash(club());
  const replies = await Promise.all(Array.from({ length: 10 }, () => logIn(site.visitor())));
  expect(replies.map(({ status }) => status)).toEqual(Array(10).fill(303));
});

test('a password works however its accents were encoded, and is not trimmed', async () => {
  const { site } = await club();
  const password = ' crème brûlée à volonté ';
  await call(site, 'add', { email: BO, password });
  expect((await logIn(site, BO, password.trim())).status).toBe(422);
  expect((await logIn(site, BO, password.normalize('NFD'))).status).toBe(303);
});

test('any name is stored as text and shown as text', async () => {
  const { site, ada } = await club();
  await logIn(site);
  const names = fc.string({ unit: fc.constantFrom(...'<>"\'&$#{}\\?%\0\n aé日😀'), maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(names, async (middle) => {
      const { name } = await call(site, 'update', ada.id, { name: `<i>${middle}.` });
      expect(name).toBe(`<i>${middle.replace(/[\0\n]+/g, ' ')}.`);
      for (const page of ['/account/', '/account/users'])
        expect(await site.text(page)).toMatch(/^(?![^]*<i>)[^]*&lt;i&gt;/);
    }),
    { seed: 28, numRuns: 20 },
  );
});

test("an account's roles decide what it finds in lists, and which files it gets", async () => {
  const { site, ada } = await club('<accounts/>', {
    'pages/index.xml': '<page><template>list</template><content name="all" under="/"/></page>',
    'templates/list.html': '#foreach($entry in $all)$entry.title#end',
    'content/committee/minutes.md': '---\ntitle: Minutes\n---\n[Budget](../files/budget.pdf)',
    'content/files/budget.pdf': '%PDF-1.4',
  });
  await logIn(site);
  const seen = async () => [await site.text('/'), (await site.get('/files/budget.pdf')).status === 200];
  expect(await seen()).toEqual(['', false]);
  await call(site, 'update', ada.id, { roles: ['committee'] });
  expect(await seen()).toEqual(['Minutes', true]);
});
