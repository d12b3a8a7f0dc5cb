import { execFileSync } from 'node:child_process';
import { expect, test, vi } from 'vitest';
import { browserPage } from '../support/browser.js';
import { installed } from '../support/installed.js';
import { exampleSite, siteWithAlmanacReady } from './example-site.js';

const FROM_A_BROWSER = { 'sec-fetch-mode': 'navigate', 'sec-fetch-dest': 'document', 'sec-fetch-site': 'same-origin' };

vi.setConfig({ testTimeout: 180_000 });

test('it has navigation, related documents, a search and a registration form', async (context) => {
  const [page, site] = [await browserPage(context, { javaScriptEnabled: false }), await siteWithAlmanacReady()];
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

test('a post keeps its headings, tables and links', async () => {
  const site = await exampleSite();
  const show = (name: string) => site.text(`/almanac.html?Document/@id=news/${name}.md`);
  expect(await show('summer-fete')).toMatch(/<h3[^>]*>Results<\/h3>\s*<table>[^]*<td>26 hours<\/td>[^]*>Next year</);
  expect(await show('hosta-inquiry')).toContain('<a href="/plants/hosta.html">hostas</a>');
});

test('a double click registers one reader', async () => {
  const site = await exampleSite({
    'example-site/pages/count.xml': '<page><template>count</template></page>',
    'example-site/templates/count.html': '$readers.list("users", {"private": true}).size()',
  });
  const fields = { 'User/Name': 'Ada', 'User/Profile/email': 'ada@example.org' };
  const replies = await Promise.all([1, 2].map(() => site.post('/almanac.html', fields, FROM_A_BROWSER)));
  expect(replies.map(({ status }) => status)).toEqual([303, 303]);
  expect(await site.text('/count.html')).toBe('1');
});

test('it is a PDF too', async (context) => {
  installed(context, { binary: 'fop', debianPackage: 'fop' });
  const pdftotext = installed(context, { binary: 'pdftotext', debianPackage: 'poppler-utils' });
  const { headers, bytes } = await (await exampleSite()).get('/almanac.pdf?Document/@id=news/summer-fete.md');
  expect(headers.get('content-type')).toBe('application/pdf');
  expect(execFileSync(pdftotext, ['-layout', '-', '-'], { input: bytes }).toString()).toMatch(
    /The almanac\s+Results from the summer fête\s+The great race[^]*Results\s+Runner +Time +Remarks\s+Woodlouse +2 minutes[^]*Next year\s+The slab/,
  );
});
