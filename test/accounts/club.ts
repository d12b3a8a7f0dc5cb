import { scryptSync } from 'node:crypto';
import path from 'node:path';
import Database from 'libsql';
import { expect } from 'vitest';
import type { Client } from '../support/client.js';
import type { Files } from '../support/folder.js';
import { mailServer } from '../support/mail-server.js';
import { configWith, siteWith, type SiteSetUp } from '../support/site.js';

export const PASSWORD = 'eight oars on a grey river';
export const NEW_PASSWORD = 'the cox prefers lemon tea';
export const [ADA, BO] = ['ada@example.org', 'bo@example.org'];

/** Every page says who is there. `/call` calls a method of `accounts`. */
export const clubFiles = (elements: string): Files => ({
  ...configWith(`<name>Rowing club</name>${elements}
    <protect path="/members/*"/><protect path="/committee/*" role="committee"/>
    <route path="/call" method="POST" action="Call"/>`),
  'pages/default.xml': '<page/>',
  'templates/basic.html': '#if($user)$user.email $!user.name#{else}stranger#end',
  'actions/Call.ts': `export default async ({ accounts, request, response }) => {
    const [method, ...values] = JSON.parse(request.getParameter('call'));
    response.send({ result: await accounts[method](...values) });
  };`,
});

export const call = async (site: Client, ...methodAndValues: unknown[]) =>
  JSON.parse((await site.post('/call', { call: JSON.stringify(methodAndValues) })).body).result;

export const logIn = (visitor: Client, email = ADA, password = PASSWORD, more = {}, headers = {}) =>
  visitor.post('/account/log-in', { email, password, ...more }, headers);

export const whoIs = async (visitor: Client) => (await visitor.text('/')).trim();

/** The mails that a server gets, and the path of the link in each. */
export async function mailbox() {
  const { url, received, close } = await mailServer();
  let taken = 0;
  async function next() {
    await expect.poll(() => received.length, { timeout: 10_000 }).toBeGreaterThan(taken);
    const mail = received[taken++];
    const link = new URL(/https?:\S+/.exec(mail.text)[0]);
    return { ...mail, link, path: link.pathname + link.search };
  }
  return { element: `<mail url="${url}" from="club@example.org"/>`, received, next, close };
}

/** A stored hash names its cost. A real one takes a quarter of a second to make, and as long at each log-in. */
const QUICK_HASH = `$scrypt$ln=10,r=8,p=1$c2FsdA$${scryptSync(PASSWORD, 'salt', 32, { N: 2 ** 10 }).toString('base64')}`;

/** For a test of the hash itself, or of what happens while one is being checked. */
export const withRealHash = async (made: ReturnType<typeof club>) => {
  const { site, ada } = await made;
  await call(site, 'update', ada.id, { password: PASSWORD });
  return made;
};

/** A site on which Ada is an admin. */
export async function club(elements = '<accounts/>', files: Files = {}, setUp: SiteSetUp = {}) {
  const mails = await mailbox();
  const site = await siteWith({ ...clubFiles(elements + mails.element), ...files }, setUp);
  const base = /<base-path>([^<]+)/.exec(elements)?.[1] ?? '';
  const details = { email: ADA, roles: ['admin'] };
  const added = await site.post(`${base}/call`, { call: JSON.stringify(['add', details]) });
  const database = new Database(path.join(site.folder, 'data/accounts.sqlite'));
  database.prepare('UPDATE pagewright_accounts SET password_hash = ?').run(QUICK_HASH);
  database.close();
  return { site, mails, ada: JSON.parse(added.body).result };
}
