import { existsSync } from 'node:fs';
import path from 'node:path';
import { decodeHTML } from 'entities';
import { expect, test } from 'vitest';
import { project } from '../support/folder.js';
import { captures, exampleConfig, exampleSite, snippetOn } from './example-site.js';

const plantsOn = (html) => captures(html, /<h3><a [^>]*>(.*?)<\/a>/g);

/** Every reply that a member can reach from `start` by links, pictures and stylesheets, except the slow PDFs. */
async function crawl(site, start, base = '') {
  await site.post(`${base}/demo.html`);
  const replies = new Map([[start, await site.get(start)]]);
  for (const [from, { body, headers }] of replies) {
    if (!headers.get('content-type')?.startsWith('text/html')) continue;
    for (const written of captures(body, /(?:href|src)="([^"#]+)/g)) {
      const link = new URL(decodeHTML(written), site.origin + from).href.replace(site.origin, '');
      if (replies.has(link) || /\.pdf(\?|$)/.test(link)) continue;
      const cookies = [...site.cookies];
      replies.set(link, await site.get(link));
      // Forgets the choice that a link of the language switcher has made.
      site.cookies.clear();
      for (const [name, value] of cookies) site.cookies.set(name, value);
    }
  }
  return replies;
}

/** Each is made once, by the first test that asks for it. */
const crawls = new Map();

async function crawlUnder(base) {
  if (!crawls.has(base)) {
    const config = exampleConfig.replace('</name>', `</name><base-path>${base}</base-path>`);
    const site = await exampleSite(base ? { 'config.xml': config } : {});
    crawls.set(base, { replies: await crawl(site, `${base}/`, base), log: site.log });
  }
  return crawls.get(base);
}

test.each(['', '/nursery'])('under the base path "%s", every link stays on the site and works', async (base) => {
  const { replies, log } = await crawlUnder(base);
  expect([...replies.keys()]).toEqual(
    expect.arrayContaining([
      `${base}/guides/watering.html`,
      `${base}/catalog.txt`,
      `${base}/Planner.html`,
      `${base}/almanac.xml`,
      `${base}/plants/hosta.html`,
      `${base}/news/page/3/`,
      `${base}/news/gate-opens.html`,
      `${base}/members/sowing-calendar.txt`,
    ]),
  );
  expect([...replies].filter(([link, { status }]) => status !== 200 || !link.startsWith(`${base}/`))).toEqual([]);
  expect(log.filter(({ level }) => level >= 40)).toEqual([]);
});

test('every page has one heading, no unfilled reference and a link to its explanation', async () => {
  const { replies } = await crawlUnder('');
  // The editor's pages are Pagewright's, not the example's.
  const pages = [...replies].filter(([link, { body }]) => body.includes('<html') && !link.startsWith('/edit/'));
  for (const [link, { body }] of pages) {
    expect(body, link).toMatch(/^<!DOCTYPE html>/);
    expect(body.match(/<h1/g), link).toHaveLength(1);
    expect(body.replace(/<pre>.*?<\/pre>/gs, ''), link).not.toMatch(/\$[!{a-z]/i);
    expect(body, link).toMatch(/href="\/how\/[\w-]+\.html">(How this page is made|Comment cette page est faite)/);
  }
});

test('the explanations name only files that exist', async () => {
  const { replies } = await crawlUnder('');
  expect([...replies.keys()]).toContain('/how/');
  const named = [...replies.values()].flatMap(({ body }) => captures(body, /<dt><code>(.*?)<\/code>/g));
  expect(named).toContain('pages/about.xml');
  expect(named.filter((name) => !existsSync(path.join(project, 'example-site', name)))).toEqual([]);
});

test('the home page shows as many plants as its definition says', async () => {
  const site = await exampleSite();
  expect(plantsOn(await site.text('/'))).toEqual(['Soft shield fern', 'Purple coneflower', 'English lavender']);
});

test('the catalog filters by light, and shows everything for a value that it does not know', async () => {
  const site = await exampleSite();
  expect(plantsOn(await site.text('/catalog.html?light=shade'))).toEqual([
    'Soft shield fern',
    'Blue hosta',
    'Foxglove',
  ]);
  expect(plantsOn(await site.text('/catalog.html?light=moon'))).toHaveLength(6);
});

test('the catalog is also a plain-text price list', async () => {
  const { headers, body } = await (await exampleSite()).get('/catalog.txt');
  expect(headers.get('content-type')).toBe('text/plain; charset=utf-8');
  expect(body).toContain('(Lavandula angustifolia): £6.50\nBlue hosta (Hosta sieboldiana): sold out\n');
});

test('each plant in the catalog has its own page, in both languages', async () => {
  const site = await exampleSite();
  const links = captures(await site.text('/catalog.html'), /<h3><a href="(.*?)"/g);
  expect(links).toHaveLength(6);
  const html = await site.text(links[2]);
  expect(html).toMatch(/<title>English lavender · .*<h1>English lavender<.*£6\.50/s);
  expect(plantsOn(html)).toEqual(['Purple coneflower', 'Houseleek']);
  expect(await site.text('/plants/hosta_fr.html')).toMatch(/<h1>Hosta bleu<.*Épuisé/s);
});

test('the menu marks the section and the language of the page', async () => {
  const html = await (await exampleSite()).text('/guides/watering.html');
  expect(captures(html, /aria-current="true">(.*?)</g)).toEqual(['English', 'Guides']);
});

test.each(['/Planner.html', '/almanac.html'])('%s has the menu and the footer of the other pages', async (link) => {
  const site = await exampleSite();
  const frameOf = (html) => ({
    menu: captures(captures(html, /<nav class="menu"(.*?)<\/nav>/gs)[0], /href="(.*?)"/g),
    footer: captures(captures(html, /(<footer.*<\/footer>)/gs)[0], />\s*([^<\s][^<]*)/g),
  });
  const usual = frameOf(await site.text('/'));
  expect(usual.menu).toContain(link);
  expect(frameOf(await site.text(link))).toEqual(usual);
});

test('the suggested template adds a page type to the catalog', async () => {
  const site = await exampleSite();
  site.write({ 'example-site/templates/catalog.csv': snippetOn(await site.text('/how/catalog.html')) });
  await expect.poll(() => site.text('/catalog.csv'), { timeout: 10_000 }).toContain('Houseleek,4.25\n');
});

test('the suggested content file adds a guide with its own title', async () => {
  const site = await exampleSite();
  site.write({ 'example-site/content/guides/pruning.html': snippetOn(await site.text('/how/guides.html')) });
  await expect.poll(() => site.text('/guides/pruning.html'), { timeout: 10_000 }).toContain('<title>Pruning · ');
});

test.each([
  '/nothing.html',
  '/guides/nothing.html',
  '/plants/triffid.html',
  '/news/nothing.html',
  '/news/tags/nothing.html',
  '/news/page/4/',
  '/news/page/0/',
  '/news/page/two/',
  '/guest-book.html?page=2',
  '/about.txt',
  '/config.xml',
  '/services/plants.ts',
])("%s gets the site's own 404 page", async (link) => {
  const { status, body } = await (await exampleSite()).get(link);
  expect(status).toBe(404);
  expect(body).toContain('<h1>Nothing grows here</h1>');
});

test("a failing action gets the site's own 500 page, and its cause goes to the log", async () => {
  const failing = { 'example-site/actions/ListPlants.ts': `export default () => { throw new Error('late frost'); };` };
  const site = await exampleSite(failing, { production: true });
  const { status, body } = await site.get('/catalog.html');
  expect(status).toBe(500);
  expect(body).toContain('<h1>Something has wilted</h1>');
  expect(body).not.toContain('late frost');
  expect(site.logText).toContain('late frost');
  expect((await site.get('/about.html')).status).toBe(200);
});
