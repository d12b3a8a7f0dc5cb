import { expect, test, vi } from 'vitest';
import { violationsOn } from '../support/axe.js';
import { browserPage } from '../support/browser.js';
import { exampleSite, photo, storedMessages } from './example-site.js';

vi.setConfig({ testTimeout: 180_000 });

async function follow(page, control) {
  await Promise.all([page.waitForEvent('load'), control.click()]);
}
const press = (page, name) => follow(page, page.getByRole('button', { name }));

const logIn = (page) => press(page, 'Enter as the demo gardener');

test('with JavaScript off, a message is refused, corrected, stored and acknowledged once', async (context) => {
  const page = await browserPage(context, { javaScriptEnabled: false });
  const site = await exampleSite();
  await page.goto(`${site.origin}/contact.html`);
  // Spaces satisfy the browser's own check, so the refusal is the server's.
  await page.getByLabel('Your name').fill('   ');
  await page.getByLabel('Email').fill('zoe@example.org');
  await page.getByLabel('Message').fill('What is eating my hosta?');
  await press(page, 'Send the message');
  expect(await page.getByRole('alert').first().textContent()).toContain('check the marked fields');
  expect(await page.getByLabel('Your name').getAttribute('aria-invalid')).toBe('true');
  expect(storedMessages(site)).toEqual([]);

  await page.getByLabel('Your name').fill('Zoé');
  await page.getByLabel('Photo').setInputFiles({ name: 'feuille rongée.png', mimeType: 'image/png', buffer: photo });
  await press(page, 'Send the message');
  expect(await page.getByRole('status').textContent()).toContain('We have your message');
  await page.reload();
  expect(await page.getByRole('status').count()).toBe(0);
  expect(storedMessages(site)).toMatchObject([
    { name: 'Zoé', message: 'What is eating my hosta?', photo: 'photo-feuille rongée.png', bytes: photo },
  ]);
});

test('with JavaScript off, a member logs in, makes a wish, changes language and logs out', async (context) => {
  const page = await browserPage(context, { javaScriptEnabled: false });
  await page.goto(`${(await exampleSite()).origin}/members/`);
  await logIn(page);
  await press(page, 'Add Foxglove');
  await follow(page, page.getByRole('link', { name: 'Français' }));
  expect(await page.getByRole('button', { name: 'Retirer Digitale pourpre' }).count()).toBe(1);
  await press(page, 'Se déconnecter');
  await follow(page, page.getByRole('link', { name: 'Membres' }));
  expect(page.url()).toContain('/account/log-in');
});

test.for(['light', 'dark'] as const)(
  'on a phone in the %s, pages fit the screen and pass axe',
  async (colorScheme, context) => {
    const page = await browserPage(context, { colorScheme, viewport: { width: 360, height: 740 } });
    const { origin } = await exampleSite();
    const check = async () => {
      expect(await violationsOn(page), page.url()).toEqual([]);
      expect(await page.evaluate('document.documentElement.scrollWidth'), page.url()).toBe(360);
    };
    await page.goto(`${origin}/members/`);
    await check();
    const menuEdges = "[...document.querySelectorAll('.menu a')].map((a) => a.getBoundingClientRect().right)";
    expect(Math.max(...(await page.evaluate<number[]>(menuEdges)))).toBeLessThanOrEqual(360);
    const lightness = 'getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]';
    expect(Number(await page.evaluate(lightness)) < 128).toBe(colorScheme === 'dark');
    await logIn(page);
    await check();
    for (const link of [
      '/account/',
      '/Planner.html',
      '/news/page/2/',
      '/news/summer-fete.html',
      '/plants/fern.html',
      '/guest-book.html',
    ]) {
      await page.goto(origin + link);
      await check();
    }
    await page.getByLabel('Your name').fill('Z'.repeat(100));
    await page.getByLabel('Message').fill('z'.repeat(300));
    await press(page, 'Add my message');
    await check();
    await page.goto(`${origin}/contact.html?lang=fr`);
    await page.evaluate('document.forms[0].noValidate = true');
    await press(page, 'Envoyer le message');
    await check();
  },
);

test('a script and a directive in the guest book show as typed, and do not run', async (context) => {
  const page = await browserPage(context);
  const typed = '<script>document.title = "ran"</script>\n#set($x = 1) $x **bold** &amp;';
  await page.goto(`${(await exampleSite()).origin}/guest-book.html`);
  await page.getByLabel('Your name').fill('<b>Zoé</b>');
  await page.getByLabel('Message').fill(typed);
  await press(page, 'Add my message');
  expect(await page.locator('blockquote').innerText()).toBe(typed);
  expect(await page.locator('figcaption').innerText()).toContain('<b>Zoé</b>');
  expect(await page.title()).toMatch(/^Guest book/);
});
