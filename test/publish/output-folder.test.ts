import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { OutputFolder } from '../../src/publish/export/output-folder.js';
import { folderWith, writeFiles } from '../support/folder.js';

const sitePath = fc
  .array(fc.constantFrom('a', 'A', 'b'), { minLength: 1, maxLength: 3 })
  .map((it) => `/${it.join('/')}`);
const build = fc.record({ files: fc.dictionary(sitePath, fc.constantFrom('1', '2')), isCommitted: fc.boolean() });

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => !name.startsWith('.') && statSync(path.join(folder, name)).isFile())
    .map((name) => [`/${name}`, readFileSync(path.join(folder, name), 'utf8')]);

test.runIf(process.platform === 'linux')(
  'the folder always holds the last committed build, and what others added',
  () => {
    const property = fc.property(fc.array(build, { maxLength: 5 }), (builds) => {
      const folder = folderWith({});
      new OutputFolder(folder).commit({});
      writeFiles(folder, { CNAME: 'club' });
      let expected = {};
      for (const { files, isCommitted } of builds) {
        const output = new OutputFolder(folder);
        const written = {};
        for (const [name, body] of Object.entries(files)) {
          const clashes = Object.keys(written).some((it) => it.startsWith(`${name}/`) || name.startsWith(`${it}/`));
          if (clashes) expect(() => output.write(name, { body })).toThrow('both a file and a folder');
          else output.write(name, { body: (written[name] = body) });
        }
        if (isCommitted) output.commit({});
        if (isCommitted) expected = written;
        expect(Object.fromEntries(filesIn(folder))).toEqual({ ...expected, '/CNAME': 'club' });
      }
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  },
);

test('of two builds into one folder, the earlier gives way', () => {
  const folder = folderWith({});
  const earlier = new OutputFolder(folder);
  earlier.write('/a', { body: 'a' });
  const later = new OutputFolder(folder);
  earlier.write('/b', { body: 'b' });
  expect(() => earlier.commit({})).toThrow('another build');
  later.write('/c', { body: 'c' });
  later.commit({});
  expect(filesIn(folder)).toEqual([['/c', 'c']]);
});
