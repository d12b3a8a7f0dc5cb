import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { parseProperties } from '../../src/java/properties.js';
import { runCommand } from '../support/command.js';
import { folderWith, project } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';
import { ADA, club, logIn, NEW_PASSWORD } from './club.js';

test('a site without <accounts> has none of it', async () => {
  const site = await siteWith(pageWith('Hello'));
  for (const url of ['/account/log-in', '/account/style.css']) expect((await site.get(url)).status).toBe(404);
});

test('a file of the same name overrides a built-in one, and a message one key', async () => {
  const { site } = await club();
  expect(await site.text('/account/log-in')).toContain('<title>Log in - Rowing club</title>');
  site.writeNow({
    'templates/account/layout.html': '<title>$title!</title>$body',
    'messages/messages.properties': 'account.logIn=Come aboard',
    'static/account/style.css': 'own',
    'forms/account/forgot.xml': '<form><element name="email" label="Your address"/></form>',
    'actions/account/LogOut.js': `export default () => ({ redirect: '/bye' });`,
  });
  expect(await site.text('/account/log-in')).toMatch(/^<title>Come aboard!<\/title>[^]*Stay logged in/);
  expect(await site.text('/account/style.css')).toBe('own');
  expect(await site.text('/account/forgot')).toContain('Your address');
  expect((await site.post('/account/log-out')).headers.get('location')).toBe('/bye.html');
});

test.each([
  ['escaping off', '<auto-escape>false</auto-escape>'],
  ['another template language', '<view-renderer module="Plain"/>'],
  ['another default page', '<default-page>home.htm</default-page>'],
  ['every path protected', '<protect path="/*"/>'],
])('the pages work and stay escaped on a site with %s', async (_name, element) => {
  const files = { 'services/Plain.ts': 'export default { compile: (text) => () => text };' };
  const site = await siteWith({ ...configWith(`<accounts sign-up="true"/>${element}`), ...files });
  expect(await site.text('/account/log-in?next="><b>')).toContain('value="&quot;&gt;&lt;b&gt;"');
  for (const name of ['forgot', 'sign-up', 'style.css']) expect((await site.get(`/account/${name}`)).status).toBe(200);
  expect((await site.get('/account/')).headers.get('location')).toMatch(/^\/account\/log-in\?next=/);
});

test('links, redirects and mails keep the base path and the language', async () => {
  const { site, mails } = await club('<accounts/><base-path>/club</base-path><locales urls="prefix">en fr</locales>');
  const location = async (reply) => (await reply).headers.get('location');
  expect(await location(site.get('/club/fr/members/'))).toBe('/club/fr/account/log-in?next=/club/fr/members/');
  expect(await site.text('/club/fr/account/log-in')).toMatch(/"\/club\/account\/style.css[^]*Mot de passe oublié/);
  expect(await location(site.post('/club/fr/account/forgot', { email: ADA }))).toBe('/club/fr/account/forgot?sent');
  const mail = await mails.next();
  expect(mail.text).toMatch(/^Choisissez[^]*\/club\/fr\/account\/reset\?token=/);
  expect(await location(site.post(mail.path, { password: NEW_PASSWORD }))).toBe('/club/fr/account/log-in');
  const fields = { email: ADA, password: NEW_PASSWORD };
  expect(await location(site.post('/club/fr/account/log-in', fields))).toBe('/club/fr/account/');
  expect(await location(site.post('/club/fr/account/log-out'))).toBe('/club/fr/');
});

test('every language of the form messages has every message, and is found by its script', async () => {
  const folder = path.join(project, 'src/accounts/site/messages');
  const shapeOf = (name) =>
    [...parseProperties({ name, text: readFileSync(path.join(folder, name), 'utf8') })].map(
      ([key, { value }]) => `${key} ${value.includes('{0}')}`,
    );
  for (const name of readdirSync(path.join(project, 'src/forms/translations')))
    expect(shapeOf(`messages_${name.replace('-', '_')}`)).toEqual(shapeOf('messages.properties'));
  const { site } = await club('<accounts/><locales>en zh-TW zh-CN pt-BR nl</locales>');
  await logIn(site);
  const headings = ['zh-TW', 'zh-CN', 'pt-BR', 'nl'].map(
    async (tag) => /<h1>(.*)</.exec(await site.text('/account/', { 'accept-language': tag }))[1],
  );
  expect(await Promise.all(headings)).toEqual(['您的帳戶', '您的账户', 'Sua conta', 'Your account']);
});

test('check knows the built-in files, and build and the sitemap leave the pages out', async () => {
  const folder = folderWith({
    ...configWith('<accounts sign-up="true"/><site-url>https://club.example</site-url>'),
    ...pageWith('<a href="/account/log-in">Log in</a>'),
    'content/about.md': '[Your account](/account/)',
    'pages/account/forgot.xml': '<page><template>account/forgot</template><form name="account/forgot"/></page>',
  });
  expect(await runCommand(['check', folder])).toMatchObject({ code: 0, stdout: 'No problems found.\n' });
  const out = path.join(folder, 'out');
  const built = await runCommand(['build', folder, '--out', out]);
  expect(built.stdout + built.stderr).toContain('/account/log-in is a built-in page');
  expect(built.stdout).toContain('Broken links: 0');
  expect([existsSync(path.join(out, 'account')), existsSync(path.join(folder, 'data'))]).toEqual([false, false]);
  expect(readFileSync(path.join(out, 'sitemap.xml'), 'utf8')).not.toContain('account');
});
