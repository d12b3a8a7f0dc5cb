import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { browserPage } from '../support/browser.js';
import { project } from '../support/folder.js';
import { exampleSite } from './example-site.js';

test('beds are added by a form and removed by a listener link, inside the Border', async (context) => {
  const [page, site] = [await browserPage(context), await exampleSite()];
  const add = async (name: string, metres: string) => {
    await page.getByLabel('Name').fill(name);
    await page.getByLabel('Length in metres').fill(metres);
    await page.getByRole('button', { name: 'Add the bed' }).click();
  };
  const rows = async () =>
    (await page.locator('tr').allInnerTexts()).slice(1).map((text) => text.replace(/\s+/g, ' ').trim());
  await page.goto(`${site.origin}/Planner.html`);
  expect(await page.title()).toBe('Bed planner · Slow Snail Nursery');
  await add('<b>Gate</b>', '2');
  await add('Pond', '1.5');
  await expect.poll(rows).toEqual(['<b>Gate</b> 6 pots Remove', 'Pond 5 pots Remove', 'In all 11 pots']);

  const pot = page.locator('td img').first();
  expect(await pot.getAttribute('src')).toMatch(/^\/_pagewright\/assets\/\w+\/pot\.svg$/);
  await expect.poll(() => pot.evaluate((image: HTMLImageElement) => image.naturalWidth)).toBeGreaterThan(0);

  await page.getByRole('link', { name: 'Remove' }).first().click();
  await expect.poll(rows).toEqual(['Pond 5 pots Remove', 'In all 5 pots']);
  await add('Moat', 'long');
  await expect.poll(() => page.getByLabel('Length in metres').getAttribute('aria-invalid')).toBe('true');
  expect(await rows()).toHaveLength(2);
});

test('a double click adds one bed, and the 21st is refused with a reason', async (context) => {
  const [page, site] = [await browserPage(context), await exampleSite()];
  await page.goto(`${site.origin}/Planner.html`);
  const add = page.getByRole('button', { name: 'Add the bed' });
  for (let bed = 1; bed <= 21; bed++) {
    await page.getByLabel('Name').fill(`Bed ${bed}`);
    await page.getByLabel('Length in metres').fill('1');
    await Promise.all([page.waitForEvent('load'), bed === 1 ? add.dblclick() : add.click()]);
  }
  expect(await page.locator('form').innerText()).toContain('The planner holds 20 beds');
  expect(await page.getByLabel('Name').inputValue()).toBe('Bed 21');
  expect(await page.locator('tr td:first-child').allInnerTexts()).toEqual(
    Array.from({ length: 20 }, (_, index) => `Bed ${index + 1}`),
  );
});

test('its template, opened from the disk, is a styled page with sample rows', async (context) => {
  const page = await browserPage(context);
  await page.goto(pathToFileURL(path.join(project, 'example-site/pages/Planner.html')).href);
  expect(await page.locator('main').innerText()).toMatch(
    /Bed planner[^]*By the gate[^]*Under the pear tree[^]*Add a bed/,
  );
  expect(await page.locator('main').innerText()).not.toMatch(/ognl|jwcid/);
  expect(await page.locator('.with-aside').evaluate((element) => getComputedStyle(element).display)).toBe('grid');
});
