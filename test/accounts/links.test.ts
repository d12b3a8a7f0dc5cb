import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ADA, BO, call, club, logIn, NEW_PASSWORD, PASSWORD, whoIs, withRealHash } from './club.js';

test('a reset link survives being opened, works once, and ends every session and other link', async () => {
  const { site, mails } = await withRealHash(club());
  const elsewhere = site.visitor();
  await logIn(elsewhere);
  await site.post('/account/forgot', { email: 'ADA@example.org' });
  await site.post('/account/forgot', { email: ADA });
  const [mail, second] = [await mails.next(), await mails.next()];
  expect([mail.recipients, mail.subject]).toEqual([[ADA], 'Rowing club: Reset your password']);
  expect(mail.path).toMatch(/^\/account\/reset\?token=[\w-]{43}$/);
  expect(mail.html).toContain(`href="${mail.link}"`);
  const { status, headers } = await site.visitor().get(mail.path);
  expect([status, headers.get('referrer-policy')]).toEqual([200, 'strict-origin']);
  expect(headers.get('cache-control')).toContain('no-store');

  const data = path.join(site.folder, 'data');
  const stored = readdirSync(data).map((name) => readFileSync(path.join(data, name), 'latin1')) + site.logText;
  expect(stored).toContain('$scrypt$ln=15,r=8,p=3$');
  for (const secret of [PASSWORD, mail.link.searchParams.get('token')]) expect(stored).not.toContain(secret);

  const replies = await Promise.all([1, 2, 3].map(() => site.visitor().post(mail.path, { password: NEW_PASSWORD })));
  expect(replies.map((reply) => reply.status).sort()).toEqual([303, 410, 410]);
  expect((await site.get(second.path)).status).toBe(410);
  expect(await whoIs(elsewhere)).toBe('stranger');
  expect([(await logIn(site)).status, (await logIn(site, ADA, NEW_PASSWORD)).status]).toEqual([422, 303]);
  expect((await mails.next()).subject).toContain('Your password was changed');
});

test('a weak password is refused and leaves the link working, until it expires', async () => {
  const { site, mails } = await club();
  await site.post('/account/forgot', { email: ADA });
  const { path: link } = await mails.next();
  const refusals = {
    'Tr0ub4dor&3': 'at least 15',
    passwordpassword: 'easy to guess',
    '123456789012345': 'easy to guess',
    [ADA]: 'easy to guess',
    ['x'.repeat(257)]: 'too long',
  };
  for (const [password, error] of Object.entries(refusals)) {
    const { status, body } = await site.post(link, { password });
    expect([status, /class="error">([^<]*)/.exec(body)[1]]).toEqual([422, expect.stringContaining(error)]);
  }
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61 * 60_000 });
  onTestFinished(() => void vi.useRealTimers());
  expect((await site.post(link, { password: NEW_PASSWORD })).status).toBe(410);
});

test('the answer to a forgotten password is the same for anyone, with or without a mail server', async () => {
  const { site, mails } = await club();
  const ask = async (email) => {
    const { status, headers, body } = await site.visitor().post('/account/forgot', { email });
    return [status, headers.get('location'), headers.get('set-cookie'), body];
  };
  const unknown = await ask(BO);
  expect(await Promise.all(Array.from({ length: 7 }, () => ask(ADA)))).toEqual(Array(7).fill(unknown));
  await expect.poll(() => mails.received.flatMap(({ recipients }) => recipients)).toEqual(Array(5).fill(ADA));
  await call(site, 'add', { email: BO });
  await mails.close();
  expect(await ask(BO)).toEqual(unknown);
  await expect.poll(() => site.log.some(({ level }) => level === 50)).toBe(true);
});

test('the Host header does not choose where a link leads', async () => {
  const known = await club('<accounts/><site-url>https://club.example</site-url>', {}, { production: true });
  await known.site.post('/account/forgot', { email: ADA }, { host: 'evil.example' });
  expect((await known.mails.next()).link.origin).toBe('https://club.example');
  const { site, mails } = await club('<accounts/>', {}, { production: true });
  expect(site.logText).toContain('config.xml has no <site-url>');
  await site.post('/account/forgot', { email: ADA }, { host: 'evil.example' });
  await expect.poll(() => site.logText).toContain('whose address is not known');
  expect(mails.received).toEqual([]);
});

test('without <site-url>, links lead to where an admin last logged in, and nobody else moves them', async () => {
  const { site, mails } = await club('<accounts/>', {}, { production: true });
  const from = (host) => ({ host, origin: `https://${host}`, 'sec-fetch-site': 'same-origin' });
  await call(site, 'add', { email: BO, password: NEW_PASSWORD });
  await logIn(site.visitor(), ADA, PASSWORD, {}, from('club.example'));
  await logIn(site.visitor());
  await logIn(site.visitor(), ADA, 'a wrong guess', {}, from('other.example'));
  await logIn(site.visitor(), BO, NEW_PASSWORD, {}, from('other.example'));
  await site.post('/account/forgot', { email: BO }, from('other.example'));
  expect((await mails.next()).link.origin).toBe('https://club.example');
});

test('a sign-up whose mail fails says so, alike for every address', async () => {
  const { site, mails } = await club('<accounts sign-up="true"/>');
  await call(site, 'add', { email: 'off@example.org', disabled: true });
  await mails.close();
  for (const email of [ADA, BO, 'off@example.org']) {
    const { status, body } = await site.post('/account/sign-up', { email });
    expect([status, body]).toEqual([422, expect.stringContaining('The mail could not be sent')]);
  }
});

test('signing up makes an account only at the link, with no role, and tells nobody who has one', async () => {
  expect((await (await club()).site.post('/account/sign-up', { email: BO })).status).toBe(404);
  const { site, mails } = await club('<accounts sign-up="true"/>');
  const signUp = async (email) => (await site.post('/account/sign-up', { email, password: PASSWORD })).headers;
  expect((await signUp(ADA)).get('location')).toBe((await signUp(BO)).get('location'));
  const [toAda, toBo] = [await mails.next(), await mails.next()];
  expect(toAda.path).toBe('/account/forgot');
  expect(await call(site, 'find', BO)).toBeNull();
  await signUp(BO);
  await site.post(toBo.path, { name: 'Bo', password: NEW_PASSWORD, roles: 'admin' });
  expect(await call(site, 'find', BO)).toMatchObject({ name: 'Bo', roles: [] });
  expect((await site.post((await mails.next()).path, { password: PASSWORD })).status).toBe(410);
  expect((await logIn(site, BO, NEW_PASSWORD)).status).toBe(303);
});

test('a new address needs the password and a link sent to it, and the old one is told', async () => {
  const { site, mails } = await club();
  await call(site, 'add', { email: BO });
  await logIn(site);
  const change = (email, currentPassword = PASSWORD) =>
    site.post('/account/', { _form: 'account/email', email, currentPassword });
  expect((await change('new@example.org', 'wrong')).status).toBe(422);
  expect((await change(BO)).status).toBe(303);
  expect((await mails.next()).path).toBe('/account/forgot');
  await change('new@example.org');
  const mail = await mails.next();
  expect(mail.recipients).toEqual(['new@example.org']);
  await site.get(mail.path);
  expect(await whoIs(site)).toBe(ADA);
  expect((await site.post(mail.path.replace('confirm', 'reset'), { password: NEW_PASSWORD })).status).toBe(410);
  await site.post(mail.path);
  expect(await whoIs(site)).toBe('new@example.org');
  expect((await mails.next()).recipients).toEqual([ADA]);
  expect((await site.post(mail.path)).status).toBe(410);
});
