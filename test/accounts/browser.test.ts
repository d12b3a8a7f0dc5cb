import { expect, test } from 'vitest';
import { violationsOn } from '../support/axe.js';
import { browserPage } from '../support/browser.js';
import { ADA, BO, club, NEW_PASSWORD, PASSWORD } from './club.js';

test('with no script, an admin invites someone, who chooses a password and logs in', async (context) => {
  const { site, mails } = await club();
  const page = await browserPage(context, { javaScriptEnabled: false });
  const logIn = async (email, password) => {
    await page.getByLabel('Email address').fill(email);
    await page.getByLabel('Password').fill(password);
    await page.getByLabel('Password').press('Enter');
  };
  await page.goto(`${site.origin}/account/users`);
  await logIn(ADA, PASSWORD);
  await page.waitForURL('**/account/users');
  await page.getByLabel('Email address').fill(BO);
  await page.getByRole('button', { name: 'Send the invitation' }).dblclick();
  const row = page.getByRole('form', { name: BO });
  await row.getByLabel('Roles').fill('committee');
  await row.getByRole('button').click();
  await page.getByText('Saved.').waitFor();
  await page.getByRole('link', { name: 'Your account' }).click();
  await page.getByRole('button', { name: 'Log out' }).click();
  await page.getByText('stranger').waitFor();

  await page.goto((await mails.next()).link.href);
  await page.getByLabel('Name').fill('Bo');
  await page.getByLabel('New password').fill(NEW_PASSWORD);
  await page.getByRole('button', { name: 'Save' }).dblclick();
  await page.waitForURL('**/account/log-in');
  await page.goto(`${site.origin}/committee/`);
  await logIn(BO, NEW_PASSWORD);
  await page.waitForURL(`${site.origin}/committee/`);
  expect([await page.textContent('body'), mails.received.length]).toEqual([`${BO} Bo`, 1]);
});

test('every page fits a phone and passes axe, in light and dark', async (context) => {
  const { site, mails } = await club('<accounts sign-up="true"/>');
  await site.post('/account/sign-up', { email: 'a.rather.long.address.for.a.phone@rowing.example.org' });
  const page = await browserPage(context, { viewport: { width: 360, height: 700 } });
  async function inspect() {
    for (const colorScheme of ['light', 'dark'] as const) {
      await page.emulateMedia({ colorScheme });
      expect(await violationsOn(page), page.url()).toEqual([]);
    }
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  }
  async function logIn(password) {
    await page.getByLabel('Email address').fill(ADA);
    await page.getByLabel('Password').fill(password);
    await page.getByRole('button').click();
  }
  for (const path of [(await mails.next()).path, '/account/confirm', '/account/forgot?sent', '/account/sign-up']) {
    await page.goto(site.origin + path);
    await inspect();
  }
  await page.getByRole('link', { name: 'Log in' }).click();
  await logIn('wrong');
  await page.getByRole('alert').waitFor();
  await inspect();
  await logIn(PASSWORD);
  await page.waitForURL('**/account/');
  await inspect();
  await page.getByRole('link', { name: 'Users' }).click();
  await page.getByLabel('Email address').fill(BO);
  await page.getByRole('button', { name: 'Send the invitation' }).click();
  await page.getByRole('status').waitFor();
  await inspect();
});
