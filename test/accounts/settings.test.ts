import { once } from 'node:events';
import net from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { siteWith } from '../support/site.js';
import { ADA, BO, call, club, clubFiles, logIn, NEW_PASSWORD, PASSWORD, whoIs, withRealHash } from './club.js';

test('a new password needs the old one, keeps this session and ends the others', async () => {
  const { site } = await club();
  const elsewhere = site.visitor();
  await Promise.all([logIn(site), logIn(elsewhere)]);
  const change = (currentPassword) =>
    site.post('/account/', { _form: 'account/password', currentPassword, password: NEW_PASSWORD });
  expect((await change('wrong')).status).toBe(422);
  const before = site.cookies.get('pagewright_session');
  await change(PASSWORD);
  expect(site.cookies.get('pagewright_session')).not.toBe(before);
  expect(await site.text('/account/')).toContain('Your password is changed');
  expect(await whoIs(elsewhere)).toBe('stranger');
});

test('a double click on a new password leaves the visitor logged in, and mails once', async () => {
  const { site, mails } = await withRealHash(club());
  await logIn(site);
  const fields = { _form: 'account/password', currentPassword: PASSWORD, password: NEW_PASSWORD };
  const click = () => site.post('/account/', fields, { 'sec-fetch-mode': 'navigate' });
  const replies = await Promise.all([click(), click()]);
  expect(replies.map(({ headers }) => headers.get('location'))).toEqual(['/account/', '/account/']);
  expect(await whoIs(site)).toBe(ADA);
  await mails.next();
  expect(mails.received).toHaveLength(1);
});

test('people change their name and delete their account, unless they are the only admin', async () => {
  const { site } = await club();
  await logIn(site);
  await site.post('/account/', { _form: 'account/name', name: 'Ada L.' });
  expect(await whoIs(site)).toBe(`${ADA} Ada L.`);
  const remove = (currentPassword) => site.post('/account/', { _form: 'account/delete', currentPassword });
  expect((await remove(PASSWORD)).body).toContain('You are the only admin');
  await call(site, 'add', { email: BO, password: PASSWORD, roles: ['admin'] });
  expect((await remove('wrong')).status).toBe(422);
  await remove(PASSWORD);
  expect([await whoIs(site), await call(site, 'find', ADA)]).toEqual(['stranger', null]);
});

test('an admin invites, gives roles and disables, and nobody else can', async () => {
  const { site, mails, ada } = await club();
  await logIn(site);
  const invite = (email) => site.post('/account/users', { _form: 'account/invite', email, roles: 'cox, committee' });
  expect([(await invite(ADA)).status, (await invite(BO)).status]).toEqual([422, 303]);
  const bo = site.visitor();
  await bo.post((await mails.next()).path, { name: 'Bo', password: NEW_PASSWORD });
  await logIn(bo, BO, NEW_PASSWORD);
  expect((await bo.get('/committee/')).status).toBe(200);

  const { id } = await call(site, 'find', BO);
  const change = (visitor, fields) => visitor.post('/account/users', { _form: 'account/user', ...fields });
  expect([(await bo.get('/account/users')).status, (await change(bo, { id, roles: 'admin' })).status]).toEqual([
    403, 403,
  ]);
  expect((await change(site.visitor(), { id, roles: 'admin' })).headers.get('location')).toMatch(/^\/account\/log-in/);
  await change(site, { id, roles: 'cox' });
  expect((await bo.get('/committee/')).status).toBe(403);
  await change(site, { id, disabled: 'true' });
  expect(await whoIs(bo)).toBe('stranger');
  expect((await change(site, { id: ada.id, roles: '' })).body).toContain('You cannot disable yourself');

  await mails.close();
  expect((await invite('cy@example.org')).body).toContain('The mail could not be sent');
});

test('the list of users has pages and a search', async () => {
  const { site } = await club();
  for (let index = 10; index < 70; index++) await call(site, 'add', { email: `m${index}+a@example.org` });
  await logIn(site);
  const count = async (query) => (await site.text(`/account/users${query}`)).split('name="id"').length - 1;
  expect(await Promise.all(['', '?page=2', '?page=x', '?q=M1', '?q=admin'].map(count))).toEqual([50, 11, 50, 10, 1]);
  expect(await site.text('/account/users?q=%2Ba')).toContain('href="?q=%2Ba&amp;page=2"');
});

test('an account stays if clearing up after it fails', async () => {
  const { site, ada } = await club('<accounts/><account-deletion-action name="Clear"/>', {
    'actions/Clear.ts': 'export default ({ account }) => { throw new Error(`Not ${account.email}`); };',
  });
  expect((await site.post('/call', { call: JSON.stringify(['remove', ada.id]) })).status).toBe(500);
  expect(site.logText).toContain(`Not ${ADA}`);
  expect(await call(site, 'find', ADA)).toMatchObject({ id: ada.id });
});

test('a list of many accounts is paged and searched across its batches', async () => {
  const { site } = await club('<accounts/><startup-action name="Fill"/>', {
    'actions/Fill.ts': `export default async ({ accounts }) => {
      for (let n = 100; n < 520; n++) await accounts.add({ email: 'm' + n + '@example.org', name: n % 2 ? 'Émile' : '' });
    };`,
  });
  const listed = async (query) => (await call(site, 'list', query)).map(({ email }) => email.split('@')[0]);
  expect(new Set(await listed({})).size).toBe(421);
  expect(await listed({ offset: 419, limit: 5 })).toEqual(['m518', 'm519']);
  expect(await listed({ search: 'éMI', offset: 199, limit: 2 })).toEqual(['m499', 'm501']);
});

test('an error of the accounts’ database names <accounts>', async () => {
  const server = net.createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const url = `postgres://club@127.0.0.1:${(server.address() as net.AddressInfo).port}/club`;
  const site = await siteWith(clubFiles(`<accounts url="${url}"/>`));
  expect((await logIn(site)).status).toBe(503);
  expect(site.logText).toContain('the database of <accounts> is not available');
});
