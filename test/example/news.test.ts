import { parseXml } from '@rgrove/parse-xml';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { captures, exampleConfig, exampleSite, snippetOn } from './example-site.js';

const publishedSite = (files = {}) => exampleSite(files, { production: true });
const postsOn = (html) => captures(html, /<h2><a href="[^"]*\/([\w-]+)\.html"/g);
const tagsOn = (html) => captures(html, />(\w+ \(\d+\))<\/a>/g);
const linkOn = (html, relation) => captures(html, new RegExp(`rel="${relation}" href="(.*?)"`, 'g'))[0];
const search = (site, words) => site.text(`/news/search.html?q=${encodeURIComponent(words)}`);

test('the news is paged, newest first, with links in both directions', async () => {
  const site = await publishedSite();
  const first = await site.text('/news/');
  const second = await site.text(linkOn(first, 'next'));
  const third = await site.text(linkOn(second, 'next'));
  expect([first, second, third].map(postsOn)).toEqual([
    ['foxglove-gloves', 'snail-asleep', 'leaf-sweeping', 'finch-harvest', 'houseleek-roof'],
    ['rain-barrel', 'summer-fete', 'bee-census', 'hosta-inquiry', 'fern-unrolls'],
    ['gate-opens'],
  ]);
  expect(second).toContain('Page 2 of 3');
  expect([first, second, third].map((html) => linkOn(html, 'prev'))).toEqual([undefined, '/news/', '/news/page/2/']);
  expect(linkOn(third, 'next')).toBeUndefined();
});

test('a post has its own title, its date in the language of the page, headings and a table', async () => {
  const site = await publishedSite();
  expect(await site.text('/news/summer-fete.html')).toMatch(
    /<title>Results from the summer fête · .*>20 July 2025<.*<h2 id="results".*<td>Woodlouse<\/td>/s,
  );
  expect(await site.text('/news/summer-fete_fr.html')).toMatch(/pas été traduite.*>20 juillet 2025<.*Woodlouse/s);
});

test('each tag shows its count, and leads to that many posts', async () => {
  const site = await publishedSite();
  const html = await site.text('/news/tags/shade.html');
  expect(postsOn(html)).toEqual(['foxglove-gloves', 'hosta-inquiry', 'fern-unrolls']);
  expect(tagsOn(html).sort()).toEqual([
    'events (3)',
    'nursery (4)',
    'plants (6)',
    'shade (3)',
    'snail (3)',
    'wildlife (4)',
  ]);
});

test('the search ignores case and accents, and keeps what was typed as text', async () => {
  const site = await publishedSite();
  expect(postsOn(await search(site, 'FETE'))).toEqual(['summer-fete']);
  const html = await search(site, '"><script>triffid');
  expect(html).toContain('No posts for “&quot;&gt;&lt;script&gt;triffid”');
  expect(html).not.toContain('<script>');
  expect(await search(site, ' ')).toContain('Type a word or two');
});

test('a post for members is out of a stranger’s search, private or not, and members can read it', async () => {
  const site = await publishedSite();
  expect(await search(site, 'mangelwurzel')).toContain('No posts for');
  expect((await site.get('/members/seed-swap.html')).status).toBe(302);
  const password = 'a snail crosses the wet slab';
  await runCommand(['user', 'add', 'zoe@example.org', '--site', site.folder], { input: password });
  await site.post('/account/log-in', { email: 'zoe@example.org', password });
  expect(await site.text('/members/seed-swap.html')).toContain('mangelwurzel');
  const guardedOnly = await publishedSite({ 'config.xml': exampleConfig.replace(/<private .*?>/, '') });
  expect(postsOn(await search(guardedOnly, 'mangelwurzel'))).toEqual([]);
});

test('the draft shows in development, and nowhere in production', async () => {
  expect(await (await exampleSite()).text('/news/')).toMatch(/Plans for a moss lawn.*?>Draft</s);
  const site = await publishedSite();
  expect((await site.get('/news/moss-lawn.html')).status).toBe(404);
  expect(await search(site, 'moss')).toContain('No posts for');
  expect(await site.text('/news/feed.rss')).not.toContain('moss');
});

test('the feed is well-formed RSS with absolute links and dates', async () => {
  const site = await publishedSite();
  const { body, headers } = await site.get('/news/feed.rss');
  expect(headers.get('content-type')).toContain('application/rss+xml');
  expect(parseXml(body).root.name).toBe('rss');
  const links = captures(body, /<guid[^>]*>(.*?)</g);
  expect(links).toHaveLength(11);
  expect(links[0]).toBe('https://nursery.example.com/news/foxglove-gloves.html');
  expect(captures(body, /<pubDate>(.*?)</g)[0]).toBe('Sun, 25 Jan 2026 00:00:00 GMT');
  expect(body).toContain('A fox came to the gate');
});

test('the suggested file joins the list, the tags, the search and the feed', async () => {
  const site = await exampleSite();
  expect(await site.text('/news/')).not.toContain('snowdrop');
  site.write({ 'example-site/content/news/first-snowdrop.md': snippetOn(await site.text('/how/news.html')) });
  await expect.poll(async () => postsOn(await site.text('/news/'))[0], { timeout: 10_000 }).toBe('first-snowdrop');
  expect(tagsOn(await site.text('/news/'))).toContain('bulbs (1)');
  expect(postsOn(await search(site, 'wheelbarrow'))).toEqual(['first-snowdrop']);
  expect(await site.text('/news/feed.rss')).toContain('The first snowdrop');
});
