import { readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { ADA, BO, call, clubFiles, logIn, mailbox, NEW_PASSWORD } from '../accounts/club.js';
import { project } from '../support/folder.js';
import { postgresForFile } from '../support/postgres.js';
import { siteWith } from '../support/site.js';

/* Version 1 of the tables, with three accounts and a link for Bo. dump.sql is from `pg_dump --inserts`. */
const from = 'test/fixtures/stored-v1-accounts';
const textOf = (name) => readFileSync(path.join(project, from, name), 'utf8');
const recorded = JSON.parse(textOf('recorded.json'));
const postgres = postgresForFile();

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.parse(recorded.at) + 60_000 });
  return () => void vi.useRealTimers();
});

async function expectWhole(site, token) {
  expect(await call(site, 'list')).toMatchObject([
    { email: ADA, name: 'Zoë Ada', roles: ['admin', 'committee'], disabled: false, hasPassword: true },
    { email: BO, hasPassword: false },
    { email: 'Kim@bücher.example', disabled: true },
  ]);
  expect(await call(site, 'find', 'kim@xn--bcher-kva.example')).toMatchObject({ disabled: true });
  expect((await logIn(site)).status).toBe(303);
  await site.post('/account/reset', { token, password: NEW_PASSWORD });
  expect((await logIn(site, BO, NEW_PASSWORD)).status).toBe(303);
}

test('accounts in SQLite open whole', async () => {
  await expectWhole(await siteWith(clubFiles('<accounts url="sqlite:accounts.sqlite"/>'), { from }), recorded.sqlite);
});

test("accounts in PostgreSQL open whole, and a later release's are refused", async (context) => {
  const server = await postgres(context);
  const database = await server.createDatabase();
  await server.query(database, textOf('dump.sql'));
  const files = clubFiles(`<accounts url="${server.urlOf(database)}"/>`);
  await expectWhole(await siteWith(files), recorded.postgres);
  await server.query(database, 'UPDATE pagewright_schema SET version = 99');
  expect((await logIn(await siteWith(files))).body).toContain('written by a later release');
});

test('version 2 opens with the address at which its admin logged in', async () => {
  const mails = await mailbox();
  const files = clubFiles(`<accounts url="sqlite:accounts.sqlite"/>${mails.element}`);
  const site = await siteWith(files, { from: 'test/fixtures/stored-v2-accounts' });
  expect((await logIn(site)).status).toBe(303);
  await site.post('/account/forgot', { email: ADA }, { host: 'other.example' });
  expect((await mails.next()).link.origin).toBe('https://club.example');
});
