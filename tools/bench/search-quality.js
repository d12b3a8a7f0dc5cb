// Counts how many of the searches in search-queries.json have a right page among their first three hits, in Chromium.
// node tools/bench/search-quality.js getzola/zola http://127.0.0.1:8080/  (a starter with that content, served or exported)
import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';

const [name, site] = process.argv.slice(2);
const queries = Object.entries(JSON.parse(readFileSync(new URL('search-queries.json', import.meta.url)))[name]);
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
  args: ['--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
});
const page = await browser.newPage();
let right = 0;
for (const [query, answers] of queries) {
  await page.goto(new URL(`search/?q=${encodeURIComponent(query)}`, site).href);
  await page
    .getByText(/results? for/)
    .first()
    .waitFor();
  const titles = (await page.locator('.hits strong').allTextContents()).slice(0, 3);
  if (titles.some((title) => answers.includes(title))) right++;
  else console.log(`"${query}" found: ${titles.join(' | ')}`);
}
console.log(`${right} of ${queries.length}`);
await browser.close();
