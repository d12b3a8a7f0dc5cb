import { expect, test } from 'vitest';
import { violationsOn } from '../support/axe.js';
import { browserPage } from '../support/browser.js';
import { siteWithAlmanacReady } from './example-site.js';

/** Runs in the browser. Pages with the same kinds of element, nested in the same way, share a layout. */
function survey() {
  const kindOf = (element) => `${element.localName}.${element.className}`;
  const parts = [...document.querySelectorAll('main [class]')].map((e) => `${kindOf(e.parentElement)}>${kindOf(e)}`);
  return {
    layout: [...new Set(parts)].sort().join(),
    links: [...document.querySelectorAll('[href]')].map((element) => element.href.replace(/#.*/, '')),
  };
}

test('a member who follows every link meets no broken one, console error or serious axe violation', async (context) => {
  const [page, site] = [await browserPage(context), await siteWithAlmanacReady()];
  const problems = [];
  const report = (problem) => problems.push(`${page.url()}: ${problem}`);
  page.on('console', (message) => message.type() === 'error' && report(message.text()));
  page.on('pageerror', (error) => report(error.message));
  page.on('response', (response) => response.status() >= 400 && report(`${response.status()} ${response.url()}`));

  await page.goto(`${site.origin}/members/`);
  await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name: 'demo gardener' }).click()]);

  const [links, layouts] = [new Set([`${site.origin}/`]), new Set()];
  for (const link of links) {
    const { origin, pathname, searchParams } = new URL(link);
    expect(origin).toBe(site.origin);
    // Each PDF takes seconds, and a language link changes every later page. Other tests follow both.
    if (pathname.endsWith('.pdf') || searchParams.has('lang')) continue;
    if (!/(\/|\.html)$/.test(pathname)) {
      const status = await page.evaluate(async (url) => (await fetch(url)).status, link);
      expect(status, link).toBe(200);
      continue;
    }
    await page.goto(link);
    const found = await page.evaluate(survey);
    for (const next of found.links) links.add(next);
    if (layouts.has(found.layout)) continue;
    layouts.add(found.layout);
    for (const violation of await violationsOn(page)) if (/^(serious|critical) /.test(violation)) report(violation);
  }

  expect(problems).toEqual([]);
  const farCorners = ['/members/sowing-calendar.txt', '/news/gate-opens.html', '/Planner.html', '/almanac.xml'];
  expect([...links]).toEqual(expect.arrayContaining(farCorners.map((path) => site.origin + path)));
}, 300_000);
