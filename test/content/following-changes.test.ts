import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { FileRoot } from '../../src/files/file-root.js';
import { SiteFiles } from '../../src/files/site-files.js';
import { FileVersions } from '../../src/content/stores/file-versions.js';
import { Listing } from '../../src/content/stores/listing.js';
import { Document } from '../../src/content/entries/document.js';
import { EntryIndex } from '../../src/content/queries/entry-index.js';
import { folderWith, writeFiles } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

function listingOf(folder: string) {
  const files = new SiteFiles(folder, undefined);
  const root = new FileRoot(files, path.join(folder, 'content'));
  const versions = new FileVersions(root, (name) => root.find(name));
  const textOf = (file) => file === true || file.source().text;
  const texts = () => new Map([...versions.current.keys()].map((name) => [name, textOf(versions.current.get(name))]));
  return { files, root, versions, texts };
}

test('a listing that follows changes to files, folders and links is the same as a new one', () => {
  const name = fc.constantFrom('a.md', 'one', 'one/a.md', 'one/deep', 'one/deep/a.md', 'two', 'two/a.md', '../way');
  const edits = fc.array(fc.tuple(fc.constantFrom('write', 'write', 'remove', 'move', 'link'), name, name));
  const property = fc.property(edits, (steps) => {
    const folder = fs.realpathSync(folderWith({ 'content/one/deep/a.md': 'first', 'content/two/a.md': 'second' }));
    const followed = listingOf(folder);
    for (const [index, [kind, ...names]] of steps.entries()) {
      followed.texts();
      const [first, second] = names.map((it) => path.join(folder, 'content', it));
      // Where the watcher would report the change.
      const changed = [first, second].flatMap((it) => (fs.existsSync(path.dirname(it)) ? realPlaceOf(it) : []));
      try {
        if (kind === 'write')
          writeFiles(folder, { [`content/${names[0]}${first.endsWith('.md') ? '' : '/b.md'}`]: `${index}` });
        else if (kind === 'remove') fs.rmSync(first, { recursive: true });
        else if (kind === 'move') fs.renameSync(first, second);
        else fs.symlinkSync(first, second);
      } catch {
        // Not every edit is possible.
      }
      const written = [first, `${first}/b.md`].flatMap((it) => (fs.existsSync(it) ? fs.realpathSync(it) : []));
      for (const diskPath of [...changed, ...written]) followed.files.wrote(diskPath);
      expect(followed.texts()).toEqual(listingOf(folder).texts());
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('an index that is written to while it reads ends up with just what the store has', async () => {
  const write = fc.tuple(
    fc.nat(29).map((number) => `${number}.txt`),
    fc.option(fc.nat(), { freq: 2 }),
  );
  const batches = fc.array(fc.array(write, { minLength: 30, maxLength: 40 }), { minLength: 6, maxLength: 10 });
  const property = fc.asyncProperty(batches, async (left) => {
    const listing = new Listing();
    const writeNext = () => {
      for (const [name, version] of left.pop() ?? [])
        listing.set(name, version === null ? undefined : `${version} ${left.length}`);
    };
    const textOf = (name) => listing.current.get(name);
    let reads = 0;
    const store = {
      versions: () => listing.current,
      async read(name) {
        const text = textOf(name);
        // After the other reads of this batch.
        await Promise.resolve();
        if (++reads % 5 === 0) writeNext();
        return text && { source: { name, text } };
      },
    };
    const index = new EntryIndex(store, {
      documentOf: (name, stored) => new Document(name, stored, true),
      onReplace: () => {},
      pageOf: (name) => name,
    });
    for (; left.length > 0; writeNext()) await index.update();
    const { documents } = await index.update();
    expect(new Map(Array.from(documents.entries(), ([, { path, body }]) => [path, body]))).toEqual(
      new Map(Array.from(listing.current.keys(), (name) => [name, textOf(name)])),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

const realPlaceOf = (file: string): string => path.join(fs.realpathSync(path.dirname(file)), path.basename(file));

test.each(['notes/a.md', 'content/a.md', 'content/new/deep/a.md'])(
  'a write to %s does not make a repository with a link list all its files again',
  (name) => {
    const folder = fs.realpathSync(folderWith({ 'content/real/a.md': '', 'notes/a.md': '' }));
    fs.symlinkSync('real', path.join(folder, 'content/link'));
    const { files, root, texts } = listingOf(folder);
    texts();
    files.at(path.join(folder, 'notes/a.md'));
    const walk = vi.spyOn(root, 'walk');
    writeFiles(folder, { [name]: 'new' });
    files.wrote(path.join(folder, name));
    expect(texts().size).toBe(name.startsWith('content') ? 3 : 2);
    expect(walk).not.toHaveBeenCalled();
  },
);

test('lists, searches, counts and neighbours follow translations and private entries that come and go', async () => {
  const site = await siteWith({
    ...configWith('<locales default="en">fr</locales>'),
    ...pageWith(
      '#set($all = $content.find({"sort": "title"}))$all $content.find({"search": "fox"}) $content.find({"tag": "x"}) ' +
        '$all.tagCounts $!all.after($content.entry("a.html"))',
    ),
    'content/a.md': '---\ntitle: A\ntags: [x]\n---\nfox',
    'content/b.md': '---\ntitle: B\n---\nhen',
  });
  const after = (files: Record<string, string>, removed?: string): Promise<string> => {
    if (removed) site.remove(removed);
    site.writeNow(files, [...Object.keys(files), ...(removed ? [removed] : [])]);
    return site.text('/index_fr.html');
  };
  expect(await after({})).toBe('[a.md, b.md] [a.md] [a.md] {x=1} b.md');
  expect(await after({ 'content/a_fr.md': '---\ntitle: C\ntags: [y]\n---\n' })).toBe('[b.md, a_fr.md] [] [] {y=1} ');
  expect(await after({ 'content/a_fr.md': '---\nprivate: true\n---\nfox' })).toBe('[b.md] [] [] {} ');
  expect(await after({ 'content/c.md': 'fox' }, 'content/a_fr.md')).toBe(
    '[a.md, b.md, c.md] [c.md, a.md] [a.md] {x=1} b.md',
  );
  expect(await after({ 'content/b.html': 'fox' }, 'content/c.md')).toBe(
    '[a.md, b.html] [b.html, a.md] [a.md] {x=1} b.html',
  );
});
