import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { violationsOn } from '../support/axe.js';
import { browserPage } from '../support/browser.js';
import { runCommand } from '../support/command.js';
import { folderWith, writeFiles, type Files } from '../support/folder.js';
import { serveFolder } from '../support/site.js';

vi.setConfig({ testTimeout: 120_000 });

async function started(starter: string, files: Files = {}): Promise<string> {
  const cwd = folderWith(files);
  expect(await runCommand(['init', '--starter', starter], { cwd })).toMatchObject({ code: 0 });
  return cwd;
}

test('an unknown starter is answered with the known ones', async () => {
  const { code, stderr } = await runCommand(['init', '--starter', 'shop'], { cwd: folderWith({}) });
  expect([code, stderr]).toEqual([1, expect.stringContaining('basic, blog, docs')]);
});

test.for([
  ['blog', '/posts/markdown/'],
  ['docs', '/writing/markdown/'],
])('%s is clean, and fits and passes axe at two widths, light and dark', async ([starter, article], context) => {
  const cwd = await started(starter);
  expect(JSON.parse((await runCommand(['check', '--json'], { cwd })).stdout)).toEqual([]);
  const refused = await runCommand(['build', '--strict'], { cwd });
  expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining('config.xml:5: Placeholder address')]);
  const config = readFileSync(path.join(cwd, 'config.xml'), 'utf8');
  writeFiles(cwd, { 'config.xml': config.replace('example.com', 'club.example') });
  expect(await runCommand(['build', '--strict'], { cwd })).toMatchObject({ code: 0 });
  const { origin } = await serveFolder(cwd);
  const page = await browserPage(context);
  for (const address of ['/', article]) {
    await page.goto(origin + address);
    for (const [width, colorScheme] of [
      [375, 'light'],
      [1280, 'dark'],
    ] as const) {
      await page.setViewportSize({ width, height: 800 });
      await page.emulateMedia({ colorScheme });
      await page.evaluate('new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))');
      expect(await violationsOn(page), page.url()).toEqual([]);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
    }
  }
});

test.each(['blog', 'docs'])('%s takes plain Markdown with no index and no front matter', async (starter) => {
  const site = await serveFolder(
    await started(starter, { 'content/a/b/otters.md': '# River otters\n\nThey swim.', 'content/wet-day.md': 'Rain.' }),
  );
  const home = await site.text('/');
  expect(home).toContain('href="/a/b/otters/">River otters<');
  expect(home).toContain(`href="/wet-day/">${starter === 'docs' ? 'Wet day' : 'wet-day'}<`);
  expect(home).not.toContain('Markdown');
  expect((await site.text('/a/b/otters/')).match(/<h1/g)).toHaveLength(1);
  expect(await site.text('/wet-day/')).toContain('<h1>wet-day</h1>');
  expect(await site.get('/nothing/')).toMatchObject({ status: 404, body: expect.stringContaining('home page') });
  expect(site.log.filter(({ level }) => Number(level) > 30)).toEqual([]);
});

test.each(['blog', 'docs'])('%s takes front matter and READMEs as other generators have them', async (starter) => {
  const site = await serveFolder(
    await started(starter, {
      'content/README.md': '# Welcome',
      'content/api/README.md': '# The API',
      'content/api/batch.md': `---\ntitle: batch\ntoc: true\ndescription: Fast & "safe"\ntags: ['!!!']\n---\n# \`batch()\`\n## One\n## Two`,
    }),
  );
  expect(await site.text('/')).toMatch(/>Welcome<\/h1>[^]*href="\/api\/">/);
  expect(await site.text('/api/')).toContain('>The API</h1>');
  const page = await site.text('/api/batch/');
  expect(page.match(/<h1/g)).toHaveLength(1);
  expect(page).toContain('<meta name="description" content="Fast &amp; &quot;safe&quot;">');
  expect(page).toContain(starter === 'docs' ? 'href="#two"' : '<a class="tag">!!!</a>');
});
