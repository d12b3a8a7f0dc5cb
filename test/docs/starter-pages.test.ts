import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { violationsOn } from '../support/axe.js';
import { browserPage } from '../support/browser.js';
import { folderWith, type Files } from '../support/folder.js';
import { serveFolder, type TestSite } from '../support/site.js';

vi.setConfig({ testTimeout: 120_000 });

function serveStarter(starter: string, files: Files, elements = ''): Promise<TestSite> {
  const folder = folderWith(files, 'starters/shared');
  const from = path.join(import.meta.dirname, '../../starters', starter);
  cpSync(from, folder, { recursive: true, filter: (source) => source !== path.join(from, 'content') });
  const config = path.join(folder, 'config.xml');
  writeFileSync(config, readFileSync(config, 'utf8').replace('</jpublish>', `${elements}</jpublish>`));
  return serveFolder(folder, { production: true });
}

const many = (count: number, file: (n: number) => [string, string]): Files =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => file(n + 1)));
const all = (html: string, pattern: RegExp): string[] => [...html.matchAll(pattern)].map(([, found]) => found);
const titlesIn = (html: string): string[] => all(html, /<h2><a [^>]*>(.*?)</g);
const menuOf = (html: string): string => /<nav class="menu"[^]*?<\/nav>/.exec(html)![0];

const LONG = `${['One', 'Two', 'Three'].map((name) => `## ${name}\n\n${'Some more words. '.repeat(200)}`).join('\n\n')}

\`\`\`sh
echo "<hi>"
\`\`\`

| ${'A_heading_that_cannot_wrap | '.repeat(4)}
| ${'- | '.repeat(4)}

![A diagram](/favicon.svg)`;

const POSTS = {
  ...many(95, (n) => [`content/walks/${n}.md`, `---\ntitle: Walk ${n}\ndate: ${1900 + n}-05-01\n---\nMud.`]),
  'content/walks/_index.md': '---\ntitle: On foot\ndate: 2030-01-01\n---\nAbout walking.',
  'content/wet-days/rain/index.md': `---\ntitle: Rain\ndate: 2020-01-02\nauthors: [Ann, {name: <Bo>}]\ntags: [Bad Weather]\n---\n![Drops](drops.png)\n\n${LONG}`,
  'content/wet-days/rain/notes.html': 'Notes',
};

test('the blog lists each folder in pages, below an _index.md that is no post', async () => {
  const site = await serveStarter('blog', POSTS);
  const first = await site.text('/walks/');
  expect(first).toMatch(/<h1>On foot<\/h1>\s*<p>About walking.[^]*Walk 95/);
  expect(titlesIn(first)).toHaveLength(10);
  expect(all(await site.text('/walks/page/6/'), /aria-label="Page (\d+)"/g).join()).toBe('1,4,5,6,7,8,9,10');
  expect(titlesIn(await site.text('/walks/page/10/'))).toEqual(['Walk 5', 'Walk 4', 'Walk 3', 'Walk 2', 'Walk 1']);
  expect(await site.text('/wet-days/')).toContain('<h1>Wet days</h1>');
  expect(await site.text('/wet-days/rain/')).toContain('<a href="/wet-days/">Wet days</a>');
  for (const address of ['/walks/page/11/', '/walks/1/page/2/', '/nothing/', '/nothing/page/2/'])
    expect((await site.get(address)).status, address).toBe(404);
  expect(titlesIn(await site.text('/')).slice(0, 2)).toEqual(['Rain', 'Walk 95']);
  expect(await site.text('/feed.atom')).not.toContain('On foot');
  const archive = await site.text('/archive/');
  expect(all(archive, /<h2 id="(\w+)"/g).slice(0, 3)).toEqual(['2020', '1995', '1994']);
  expect(all(archive, /<li><a href="(.*?)"/g)).toHaveLength(97);
  expect(site.log.filter(({ level }) => Number(level) > 30)).toEqual([]);
});

test('a post has its authors, reading time, contents, preview tags and its tags’ feeds', async () => {
  const site = await serveStarter('blog', POSTS);
  const post = await site.text('/wet-days/rain/');
  for (const part of ['<span>Ann, &lt;Bo&gt;</span>', '9 min read', 'href="#three"']) expect(post).toContain(part);
  expect(all(post, /property="og:(?:url|title|type|image)" content="(.*?)"/g)).toEqual([
    'https://example.com/wet-days/rain/',
    'Rain',
    'article',
    'https://example.com/wet-days/rain/drops.png',
  ]);
  expect(await site.text('/walks/1/')).not.toMatch(/On this page|og:image/);
  expect(await site.text('/walks/page/2/')).toContain('rel="canonical" href="https://example.com/walks/page/2/"');
  expect(await site.text('/tags/bad-weather/')).toContain('href="/tags/bad-weather/feed.atom"');
  expect(all(await site.text('/tags/bad-weather/feed.atom'), /<title.*?>(.*?)</g)).toEqual([
    'My blog · Bad Weather',
    'Rain',
  ]);
});

test('the manual’s folders have readable names, an order and a page', async () => {
  const site = await serveStarter('docs', {
    'content/start/index.md': '---\nweight: 1\n---\n',
    'content/start/a.md': '---\ntitle: A long title\nlinkTitle: Short\n---\n',
    'content/api/README.md': '---\nweight: 2\n---\n# The API',
    'content/api/b.md': '## Not a title',
    'content/10-going_further/c.md': '# C',
    'content/9-how-to/d.md': '# D',
  });
  const menu = menuOf(await site.text('/'));
  expect(all(menu, /<summary>(.*?)</g)).toEqual(['Start', 'The API', 'How to', 'Going further']);
  expect(menu).toMatch(/>Short<[^]*>B</);
  expect(await site.text('/start/')).toContain('<h1>Start</h1>');
  expect(await site.text('/9-how-to/')).toMatch(/<h1>How to<\/h1>[^]*<strong>D</);
  expect((await site.get('/nothing/')).status).toBe(404);
});

test.each([
  ['one folder', (n: number) => `content/${n}.md`, '/70/'],
  ['many folders', (n: number) => `content/${Math.ceil(n / 2)}/${n}.md`, '/35/70/'],
])('a page does not grow with a manual in %s', async (_, nameOf, address) => {
  const sizes = [];
  for (const count of [200, 600]) {
    const site = await serveStarter(
      'docs',
      many(count, (n) => [nameOf(n), `# Page ${n}`]),
    );
    const page = await site.text(address);
    expect(menuOf(page)).toMatch(/aria-current="page">Page 70<[^]*href="\/all-pages\/"/);
    expect(await site.text(`/all-pages/${count > 200 ? 'page/3/' : ''}`)).toContain(`>Page ${count}<`);
    sizes.push(page.length);
  }
  expect(sizes[1]).toBe(sizes[0]);
});

const MANUAL = many(50, (n) => [`content/guide/${n}.md`, `# Page ${n}\n\n[${'A link '.repeat(99)}](1.md)\n\n${LONG}`]);

test('on a desktop: the header, the contents, headings, the theme, copying and the shortcut', async (context) => {
  const { origin } = await serveStarter('docs', MANUAL);
  const page = await browserPage(context, { colorScheme: 'light', permissions: ['clipboard-read', 'clipboard-write'] });
  const style = (selector: string, name: string) =>
    page.evaluate(`getComputedStyle(document.querySelector('${selector}')).${name}`);
  await page.goto(`${origin}/guide/45/`);
  await page.getByRole('heading', { name: 'Two', exact: true }).getByRole('link').click();
  expect(page.url()).toBe(`${origin}/guide/45/#two`);
  await expect.poll(() => page.locator('.contents [aria-current]').allTextContents()).toEqual(['Two']);
  const header = (await page.getByRole('banner').boundingBox())!;
  expect(header.y).toBe(0);
  expect((await page.locator('#two').boundingBox())!.y).toBeGreaterThan(header.height);

  await page.getByRole('button', { name: 'Copy the code' }).click();
  await page.getByText('Copied').waitFor();
  expect(await page.evaluate('navigator.clipboard.readText()')).toBe('echo "<hi>"');

  expect(await style('main img', 'backgroundColor')).toBe('rgba(0, 0, 0, 0)');
  await page.getByRole('button', { name: 'Dark theme', pressed: false }).click();
  await page.reload();
  expect(await style('body', 'backgroundColor')).toBe('rgb(22, 24, 29)');
  expect(await style('main img', 'backgroundColor')).toBe('rgb(246, 246, 244)');
  await page.getByRole('button', { name: 'Dark theme', pressed: true }).click();
  expect(await style('body', 'backgroundColor')).toBe('rgb(255, 255, 255)');

  await page.keyboard.type('/a/b');
  expect(await page.locator('header input').inputValue()).toBe('a/b');
  await page.locator('h1').click();
  await page.keyboard.press('Control+k');
  expect(await page.locator('header input:focus').count()).toBe(1);
});

test('on a phone the menu opens at the current page, and a tap beside it only closes it', async (context) => {
  const { origin } = await serveStarter('docs', MANUAL);
  const page = await browserPage(context, { viewport: { width: 375, height: 700 }, hasTouch: true, isMobile: true });
  await page.goto(`${origin}/guide/45/`);
  const spot = (await page.evaluate(`[...document.querySelector('main p a').getClientRects()]
    .map(({ right, top }) => [right - 3, top + 8]).find(([x]) => x > 320)`)) as [number, number];
  await page.getByRole('button', { name: 'Menu', exact: true }).tap();
  await expect.poll(async () => (await page.locator('.menu [aria-current]').boundingBox())!.y).toBeLessThan(660);
  await page.touchscreen.tap(...spot);
  await page.locator('.menu').waitFor({ state: 'hidden' });
  expect(page.url()).toBe(`${origin}/guide/45/`);
  await page.touchscreen.tap(...spot);
  await page.waitForURL(`${origin}/guide/1/`);
});

test('the blog’s lists and a long post fit a phone and pass axe', async (context) => {
  const { origin } = await serveStarter('blog', POSTS);
  const page = await browserPage(context, { viewport: { width: 320, height: 700 }, colorScheme: 'dark' });
  for (const address of ['/walks/page/5/', '/archive/', '/tags/bad-weather/', '/wet-days/rain/']) {
    await page.goto(origin + address);
    expect(await violationsOn(page), page.url()).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(320);
  }
});

test.each([
  ['blog', ['/', '/archive/', '/tags/', '/tags/dogs/', '/tags/dogs/feed.atom', '/feed.atom', '/search/']],
  ['docs', ['/', '/search/']],
])('the fixed links of the %s starter stay in the page’s language', async (starter, expected) => {
  const site = await serveStarter(
    starter,
    {
      'content/index.md': 'Home',
      'content/posts/rex.md': '---\ntitle: Rex\ndate: 2020-01-02\ntags: [dogs]\n---\nWoof',
    },
    '<locales default="en" urls="prefix">en fr</locales>',
  );
  const pages = await Promise.all(['/', '/posts/rex/', '/tags/dogs/'].map((url) => site.get(`/fr${url}`)));
  const links = new Set(pages.flatMap(({ body }) => all(body, /(?:href|action)="(\/[^"?]*)"/g)));
  expect([...links].filter((link) => !link.startsWith('/fr/'))).toEqual([]);
  expect([...links]).toEqual(expect.arrayContaining(expected.map((url) => `/fr${url}`)));
  for (const url of expected) expect((await site.get(`/fr${url}`)).status, url).toBe(200);
});

test('a wide table has a shadow at each edge that has more beyond it', async (context) => {
  const { origin } = await serveStarter('docs', { 'content/index.md': LONG });
  const page = await browserPage(context, { viewport: { width: 320, height: 700 } });
  await page.goto(origin);
  const table = page.locator('table');
  await page.addStyleTag({ content: 'table * { visibility: hidden }' });
  async function shadedEdges() {
    const { data, info } = await sharp(await table.screenshot())
      .greyscale()
      .raw()
      .toBuffer({ resolveWithObject: true });
    const shadeAt = (x) => data[10 * info.width + x];
    return [2, info.width - 3].map((x) => shadeAt(info.width >> 1) - shadeAt(x) > 10);
  }
  expect(await shadedEdges()).toEqual([false, true]);
  await table.evaluate((element) => (element.scrollLeft = element.scrollWidth));
  expect(await shadedEdges()).toEqual([true, false]);
});
