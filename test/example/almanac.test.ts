import { execFileSync } from 'node:child_process';
import { expect, test, vi } from 'vitest';
import { browserPage } from '../support/browser.js';
import { installed } from '../support/installed.js';
import { exampleSite } from './example-site.js';

vi.setConfig({ testTimeout: 90_000 });

test('it has navigation, related documents, a search and a registration form', async (context) => {
  const [page, site] = [await browserPage(context, { javaScriptEnabled: false }), await exampleSite()];
  const linksIn = (section: string) => page.locator(`#${section} a`).allInnerTexts();
  await page.goto(`${site.origin}/almanac.html`);
  expect(await linksIn('navigation')).toHaveLength(6);

  await page.getByRole('search').getByLabel('Search').fill('lavender bees');
  await page.getByRole('button', { name: 'Search' }).click();
  await page.locator('#found').getByRole('link', { name: 'Bee census abandoned' }).click();
  expect(await page.locator('article').innerText()).toContain('either 412 or one very busy bee');
  expect((await linksIn('related')).length).toBeGreaterThan(0);

  await page.getByLabel('Your name').fill('<b>Ada</b>');
  await page.getByLabel('Email').fill('ada@example.org');
  await page.getByRole('button', { name: 'Register' }).click();
  expect(await page.locator('.notice').innerText()).toBe('You are registered, <b>Ada</b>.');
});

test('a registration with a mistake comes back with what was typed', async () => {
  const { status, body } = await (
    await exampleSite()
  ).post('/almanac.html', { 'User/Name': 'Ada', 'User/Profile/email': 'no' });
  expect(status).toBe(422);
  expect(body).toMatch(/value="Ada"[^]*aria-invalid="true"/);
});

test('it is XML too, in which the state can choose neither a draft nor a members’ page', async () => {
  const site = await exampleSite();
  const choose = (id: string) =>
    site.get(`/XRM.xml?page/@id=1001&Document/@id=${id}`, { 'x-forwarded-for': '192.0.2.7' });
  expect((await choose('news/bee-census.md')).body).toMatch(
    /<Story>[^]*<Name>Bee census abandoned<\/Name>[^]*<\/Story>/,
  );
  for (const id of ['news/moss-lawn.md', 'members/seed-swap.md']) expect((await choose(id)).status).toBe(404);
});

test('it is a PDF too', async (context) => {
  installed(context, { binary: 'fop', debianPackage: 'fop' });
  const pdftotext = installed(context, { binary: 'pdftotext', debianPackage: 'poppler-utils' });
  const { headers, bytes } = await (await exampleSite()).get('/almanac.pdf?Document/@id=news/bee-census.md');
  expect(headers.get('content-type')).toBe('application/pdf');
  expect(execFileSync(pdftotext, ['-', '-'], { input: bytes }).toString()).toMatch(
    /The almanac\s+Bee census abandoned\s+We set out/,
  );
});
