import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { imported, page } from './imported.js';

const utf16 = (text: string, addBOM = true) => iconv.encode(text, 'utf-16le', { addBOM });

test.each<[string, (text: string) => string | Buffer]>([
  ['CR', (text) => text.replaceAll('\n', '\r')],
  ['UTF-16', utf16],
  ['a blank line first', (text) => `\n${text}`],
])("Jekyll's pages that were saved with %s are pages, and a hidden one stays hidden", async (_way, save) => {
  const { answers } = await imported({
    '_config.yml': 'title: Club',
    'about.md': save(page('title: Été\npermalink: /us/')),
    'plans.md': save(page('published: false')),
  });
  const expected = { '/us/': 200, '/about.md': 404, '/plans.md': 404, '/plans.html': 404 };
  expect(await answers(expected)).toEqual(expected);
});

test('a section that hides its pages stops the import if it is in an undeclared encoding', async () => {
  const files = {
    'hugo.toml': '',
    'content/plans/_index.md': utf16(page('cascade:\n  draft: true'), false),
    'content/plans/a.md': page('title: A'),
  };
  await expect(imported(files)).rejects.toMatchObject({ code: 'encoding-not-declared', hint: 'Save it as UTF-8.' });
});

test('pages that cannot be read are listed together, with their lines', async () => {
  const latin = iconv.encode(page('title: Été'), 'latin1');
  const { read } = await imported({ 'hugo.toml': '', 'content/a.md': latin, 'content/b.md': latin });
  expect(read('IMPORT.md')).toContain('since the file is not UTF-8\n\n- `content/a.md:2`\n- `content/b.md:2`');
});
