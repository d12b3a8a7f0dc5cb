import { existsSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { folderWith, writeFiles } from '../../support/folder.js';
import { runCommand } from '../../support/command.js';
import { serveFolder, siteWith } from '../../support/site.js';
import { page, root, sheet } from './stylesheet-pages.js';

vi.setConfig({ testTimeout: 120_000 });

const imported = (text: string) => `<!DOCTYPE x SYSTEM "n.ent">${sheet(root(`<p>${text} &n;</p>`))}`;
const FILES = {
  ...page('a', '<xsl:import href="b.xsl"/>'),
  'stylesheets/b.xsl': imported('one'),
  'stylesheets/n.ent': '<!ENTITY n "snail">',
};

test('a compiled stylesheet outlives a restart, until what it was made from changes', async () => {
  const folder = folderWith(FILES);
  const store = path.join(folder, 'data/xslt/v1');
  const stored = () => path.join(store, readdirSync(store)[0]);
  const restart = async () => {
    const site = await serveFolder(folder);
    const text = await site.text('/a.html');
    await site.close();
    return { text, inode: statSync(stored()).ino };
  };
  const first = await restart();
  expect(await restart()).toEqual(first);

  writeFiles(folder, { 'stylesheets/b.xsl': imported('two') });
  expect((await restart()).text).toContain('two snail');
  writeFiles(folder, { 'stylesheets/n.ent': '<!ENTITY n "slugs">' });
  expect((await restart()).text).toContain('two slugs');

  for (const [from, to] of [
    ['slugs', 'wrong'],
    ['"compiler":"', '"compiler":"another'],
  ]) {
    writeFileSync(stored(), readFileSync(stored(), 'utf8').replace(from, to));
    expect((await restart()).text).toContain('two slugs');
    expect(readFileSync(stored(), 'utf8')).not.toContain(to);
  }
  expect(readdirSync(store)).toHaveLength(1);
});

test('a compiled stylesheet moves with its site, and reads the files of the new place', async () => {
  const [before, after] = ["l'été [1] & 50%", '$& two'].map((name) => path.join(folderWith({}), name));
  const values = ["document('n.xml')", "contains(static-base-uri(), 'two')"];
  writeFiles(before, {
    ...page('a', '<xsl:import href="sub/b.xsl"/>'),
    'stylesheets/sub/b.xsl': sheet(
      root(`<p>${values.map((value) => `<xsl:value-of select="${value}"/>`).join('')}</p>`),
    ),
    'stylesheets/sub/n.xml': '<n>snail</n>',
  });
  const visit = async (folder: string) => {
    const site = await serveFolder(folder);
    const text = await site.text('/a.html');
    await site.close();
    const store = path.join(folder, 'data/xslt/v1');
    return { text, inode: statSync(path.join(store, readdirSync(store)[0])).ino };
  };
  const { text, inode } = await visit(before);
  expect(text).toContain('snailfalse');
  renameSync(before, after);
  writeFiles(after, { 'stylesheets/sub/n.xml': '<n>slug</n>' });
  expect(await visit(after)).toEqual({ text: expect.stringContaining('slugtrue'), inode });
});

test('a store that cannot be written costs a warning', async () => {
  const site = await siteWith({ ...FILES, 'data/xslt': 'a file in the way' });
  expect(await site.text('/a.html')).toContain('one snail');
  expect(site.logText).toContain('a.xsl will be compiled again after a restart');
});

test('check accepts an entity file, and stores nothing', async () => {
  const folder = folderWith({ ...FILES, 'stylesheets/a.xsl': imported('one') });
  expect((await runCommand(['check', folder])).code).toBe(0);
  expect(existsSync(path.join(folder, 'data'))).toBe(false);
});
