import { EventEmitter } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { watch } from 'chokidar';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { FileRoot } from '../../src/files/file-root.js';
import { SiteFiles } from '../../src/files/site-files.js';
import { folderWith, writeFiles } from '../support/folder.js';

test('no path finds a file outside the root, by dot segments or by links', () => {
  const folder = folderWith({ 'root/a': 'inside', 'root/sub/a': 'inside', a: 'outside', 'root-two/a': 'outside' });
  const links = { up: '..', out: '../a', two: '../root-two', in: 'sub', loop: 'loop', 'sub/top': '..' };
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, path.join(folder, 'root', name));
  const root = new FileRoot(new SiteFiles(folder, undefined), path.join(folder, 'root'));
  const segment = fc.constantFrom('..', '.', '', 'a', 'sub', 'root', 'root-two', 'top', folder, ...Object.keys(links));
  fc.assert(
    fc.property(fc.array(segment, { maxLength: 4 }), fc.constantFrom('/', '\\'), (segments, separator) => {
      for (const written of [segments, [...segments, 'a']]) {
        expect(root.find(written.join(separator))?.source().text).not.toBe('outside');
      }
    }),
    { seed: 1987, numRuns: 5000 },
  );
  expect(root.find('in/top/sub/../a').source().text).toBe('inside');
  expect(root.allPaths()).toEqual(['a', 'in/a', 'sub/a']);
});

test('a root that comes back is found, though its removal was noticed only from inside', async () => {
  const folder = fs.realpathSync(folderWith({ 'root/a': 'old' }));
  const top = path.join(folder, 'root');
  const watchers = {};
  const watchByHand = (watched) => (watchers[watched] = Object.assign(new EventEmitter(), { close: async () => {} }));
  const files = new SiteFiles(folder, { watch: watchByHand, onError: expect.unreachable });
  const root = new FileRoot(files, top);
  const text = () => root.find('a')?.source().text;
  expect(text()).toBe('old');

  await expect.poll(() => watchers[top]).toBeDefined();
  fs.rmSync(top, { recursive: true });
  watchers[top].emit('raw', 'rename', 'a');
  await expect.poll(text).toBeUndefined();
  writeFiles(top, { a: 'new' });
  watchers[folder].emit('raw', 'rename', 'root');
  await expect.poll(text).toBe('new');
});

const FOLDERS = ['', 'one', 'two', 'one/deep', 'two/deep'];
const FILES = FOLDERS.flatMap((folder) => ['a.txt', 'é b.txt'].map((name) => path.posix.join(folder, name)));

const EDITS = {
  write: (root, { file, text }) => writeFiles(root, { [file]: text }),
  saveByRename(root, { file, text }) {
    writeFiles(root, { [`${file}.tmp`]: text });
    fs.renameSync(path.join(root, `${file}.tmp`), path.join(root, file));
  },
  remove: (root, { file }) => fs.rmSync(path.join(root, file), { force: true }),
  rename(root, { file, other }) {
    if (!fs.existsSync(path.join(root, file))) return;
    fs.mkdirSync(path.dirname(path.join(root, other)), { recursive: true });
    fs.renameSync(path.join(root, file), path.join(root, other));
  },
  removeFolder: (root, { file }) => fs.rmSync(path.dirname(path.join(root, file)), { recursive: true, force: true }),
  swapFolders(root) {
    const [one, two, aside] = ['one', 'two', 'aside'].map((name) => path.join(root, name));
    for (const folder of [one, two]) fs.mkdirSync(folder, { recursive: true });
    fs.renameSync(one, aside);
    fs.renameSync(two, one);
    fs.renameSync(aside, two);
  },
};

const edit = fc.record({
  kind: fc.constantFrom('write', 'write', ...Object.keys(EDITS)),
  file: fc.constantFrom(...FILES),
  other: fc.constantFrom(...FILES),
  // All of one length, so that the size never gives a change away.
  text: fc.integer({ min: 100, max: 999 }).map(String),
});

test('after any edits, what is cached comes to equal the disk', async () => {
  const bursts = fc.array(fc.array(edit, { minLength: 1, maxLength: 4 }), { minLength: 4, maxLength: 8 });
  await fc.assert(
    fc.asyncProperty(bursts, async (rounds) => {
      const top = path.join(folderWith(Object.fromEntries(FILES.map((file) => [`root/${file}`, '000']))), 'root');
      const errors = [];
      const files = new SiteFiles(path.dirname(top), { watch, onError: (error) => errors.push(error) });
      onTestFinished(() => files.close());
      const root = new FileRoot(files, top);
      const cached = () => FILES.map((file) => root.find(file)?.source().text);
      const onDisk = (file) => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined);
      for (const edits of [[], ...rounds]) {
        for (const made of edits) EDITS[made.kind](top, made);
        const expected = FILES.map((file) => onDisk(path.join(top, file)));
        await expect.poll(cached, { interval: 5, timeout: 3000 }).toEqual(expected);
      }
      expect(errors).toEqual([]);
      await files.close();
    }),
    { seed: 1987, numRuns: 30, endOnFailure: true },
  );
});

test('a huge folder follows single changes, also those made before its watcher is up', async () => {
  const folder = folderWith(Object.fromEntries(Array.from({ length: 2010 }, (_, n) => [`${n}.txt`, 'old'])));
  const files = new SiteFiles(folder, { watch, onError: (error) => expect.unreachable(error) });
  onTestFinished(() => files.close());
  const root = new FileRoot(files, folder);
  const texts = () => ['1.txt', '2.txt', 'é.txt'].map((name) => root.find(name)?.source().text);
  expect(texts()).toEqual(['old', 'old', undefined]);
  writeFiles(folder, { '1.txt': 'new', 'e\u0301.txt': 'added' });
  fs.rmSync(path.join(folder, '2.txt'));
  await expect.poll(texts, { timeout: 10_000 }).toEqual(['new', undefined, 'added']);
  fs.renameSync(path.join(folder, 'e\u0301.txt'), path.join(folder, '2.txt'));
  await expect.poll(texts, { timeout: 10_000 }).toEqual(['new', 'added', undefined]);
  expect(root.namesIn('')).toHaveLength(2010);
});
