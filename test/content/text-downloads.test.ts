import { expect, test } from 'vitest';
import { siteWith } from '../support/site.js';

const FILES = {
  'pages/default.xml': '<page/>',
  'templates/basic.html': '$content.get($page.path)',
  'content/post.md': '[notes](notes.txt) [draft](draft.txt)',
  'content/notes.txt': 'notes $x',
  'content/draft.txt': '\ufeff---\ndraft: true\n---\nsecret',
  'content/unlinked.txt': 'secret',
};

test('a linked text file is a download, unless it has front matter', async () => {
  const site = await siteWith(FILES, { production: true });
  expect(await site.text('/notes.txt')).toBe('notes $x');
  for (const path of ['/draft.txt', '/unlinked.txt']) expect((await site.get(path)).status).toBe(404);
});

test('where a template lays out text, it stays a page', async () => {
  const site = await siteWith({ ...FILES, 'templates/basic.txt': '#set($x = 1)[$content.get($page.path)]' });
  expect(await site.text('/notes.txt')).toBe('[notes 1]');
});

test('an entry that is marked private is not listed', async () => {
  const site = await siteWith({
    'pages/index.xml': '<page/>',
    'templates/basic.html': '$content.list("")',
    'content/a.md': 'a',
    'content/b.md': '---\nprivate: true\n---\nb',
  });
  expect(await site.text('/')).toBe('[a.md]');
});
