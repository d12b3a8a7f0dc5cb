import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Page } from 'playwright-core';
import { expect, test, vi } from 'vitest';
import { browserPage } from '../../support/browser.js';
import { runCommand } from '../../support/command.js';
import { folderWith, writeFiles, type Files } from '../../support/folder.js';
import { serveFolder } from '../../support/site.js';

vi.setConfig({ testTimeout: 120_000 });

const filler = Array.from({ length: 3000 }, (_, number) => `w${number}`).join(' ');
const CONTENT: Files = {
  'content/index.md': '# Home\n\nWelcome.',
  'content/birds.md': `---\ntitle: '<img src=x> "Café"'\ndate: 2024-03-01\n---\n${filler}\n\n## Late\n\nA \`<b>\` kingfisher.`,
  'content/deployment.md': '# Deployment\n\nCopy the folder.',
  'content/cpp.md': '# Templates\n\nWritten in C/C++, with `$content.find()`.',
  'content/c.md': '# Pointers\n\nWritten in C.',
  'content/scripts.md': '# Scripts\n\n私は東京に住んでいます。早上我们去看大海。วันนี้แมวกินน้ำบนโต๊ะ هَذِهِ مَدْرَسَة',
  'content/search.md': '# Searching\n\nA heron.',
  'content/otter.md': `# Otter\n\n${filler}`,
  ...Object.fromEntries([...Array(11).keys()].map((n) => [`content/o${n}.md`, `# Otter ${n}\n\n## Otter\n\nOtter.`])),
  'content/private.md': '---\nprivate: true\n---\nA secret kingfisher.',
  'content/club/a.md': 'A secret kingfisher.',
  'content/links.md': '# Links\n\n[One](private.md)',
};

async function started(starter: string): Promise<string> {
  const cwd = folderWith(CONTENT);
  await runCommand(['init', '--starter', starter], { cwd });
  const config = readFileSync(path.join(cwd, 'config.xml'), 'utf8');
  const more = '<search/><base-path>/site</base-path><protect path="/club/*" role="member"/>';
  writeFiles(cwd, { 'config.xml': config.replace('<search/>', more) });
  return cwd;
}

async function expectSearchToWork(page: Page, origin: string): Promise<void> {
  const titles = async (): Promise<string[]> => {
    await page.getByText(/results? for/).waitFor();
    return page.locator('.hits strong').allTextContents();
  };
  const search = async (query: string): Promise<string[]> => {
    await page.getByRole('searchbox').fill(query);
    await page.keyboard.press('Enter');
    await page.getByText(`for “${query}”`).waitFor();
    return titles();
  };
  await page.goto(`${origin}/site/`);

  expect(await search('the kingfishers')).toEqual(['<img src=x> "Café"']);
  expect(await page.locator('.hits a').getAttribute('href')).toBe('/site/birds/#late');
  expect(await page.locator('.hits time').getAttribute('datetime')).toBe('2024-03-01');
  expect(await page.locator('.hits p').innerHTML()).toMatch(/A &lt;b&gt; <mark>kingfisher/);
  expect(await search('cafe')).toEqual(['<img src=x> "Café"']);
  expect(await search('how to deploy')).toEqual(['Deployment']);
  for (const query of ['C++', '$content.find']) expect(await search(query), query).toEqual(['Templates']);
  for (const query of ['secret', '<i>zebra" OR *', '上海', 'kingfisherman', 'copy zebra'])
    expect(await search(query), query).toEqual([]);
  for (const query of ['東京', '看大海', 'แมวกิน', 'مدرسة']) expect(await search(query), query).toEqual(['Scripts']);
  expect(await page.locator('.hits p').textContent()).toContain('วันนี้แมวกินน้ำบนโต๊ะ');

  const first = await search('otter');
  expect(first[0]).toBe('Otter');
  await page.getByRole('link', { name: 'Next' }).click();
  await page.getByText('Page 2 of 2').waitFor();
  expect(new Set([...first, ...(await titles())]).size).toBe(12);

  expect(await search('heron')).toEqual(['Searching']);
  await page.locator('.hits a').click();
  await page.getByRole('heading', { name: 'Searching' }).waitFor();
}

test('the served search page needs no script', async (context) => {
  const { origin } = await serveFolder(await started('docs'));
  await expectSearchToWork(await browserPage(context, { javaScriptEnabled: false }), origin);
});

test('the same box works in an export, whose index holds no hidden entry', async (context) => {
  const host = folderWith({ 'config.xml': '<jpublish/>' });
  const out = path.join(host, 'static/site');
  const cwd = await started('blog');
  writeFiles(cwd, { 'content/draft.md': '---\ndraft: true\n---\nA secret kingfisher.' });
  expect(await runCommand(['build', '--out', out], { cwd })).toMatchObject({ code: 0 });
  const fragments = path.join(out, 'pagefind/fragment');
  const indexed = readdirSync(fragments).map((name) => String(gunzipSync(readFileSync(path.join(fragments, name)))));
  expect(indexed.join()).toContain('kingfisher');
  expect(indexed.join()).not.toContain('secret');
  await expectSearchToWork(await browserPage(context), (await serveFolder(host)).origin);
});
