import { expect, test } from 'vitest';
import { browserPage } from '../support/browser.js';
import { pageWith, siteWith } from '../support/site.js';

const FILES = {
  ...pageWith(
    '<body>$page.titel\n#crad("<b>") $!quiet #fff <script>// $el\n</script>$content.find({"under": "news"}).total',
  ),
  'content/news/broken.md': '---\ntitle: [\n---\n',
  'content/other/broken.md': '---\ntitle: [\n---\n',
};
const BROWSER = { 'sec-fetch-dest': 'document' };

test('the author sees what has no value and what a list leaves out, until it is mended', async (context) => {
  const [page, site] = [await browserPage(context), await siteWith(FILES)];
  // The browser gets the copy that this request leaves in the cache.
  expect(await site.text('/')).not.toContain('mistake');
  await page.goto(site.origin);
  const lines = page.locator('#pagewright-mistakes p');
  expect(await lines.allInnerTexts()).toEqual([
    'templates/basic.html:1:7 $page.titel has no value',
    'templates/basic.html:2:1 there is no macro #crad, so the call is printed as text',
    expect.stringMatching(/^content\/news\/broken.md:\d+:\d+ news\/broken.md is left out of lists: /),
  ]);
  site.write({ 'templates/basic.html': '<body>$content.find({"under": "news"}).total', 'content/news/broken.md': '' });
  await expect.poll(() => page.innerText('body').catch(() => ''), { timeout: 10_000 }).toBe('1');
});

test('nothing is shown in production', async () => {
  const site = await siteWith(FILES, { production: true });
  expect(await site.text('/', BROWSER)).not.toContain('mistake');
});
