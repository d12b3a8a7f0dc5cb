import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { page } from './imported.js';

const OLD = {
  'hugo.toml': 'baseURL = "https://orchard.example/"\nstaticDir = ["static", "../outside"]',
  'content/a.md': page('title: A\ndate: 2020-01-02\ntags: [pears]', '{{< note >}}'),
  'content/unlisted.md': page('title: B\nbuild: {list: never}'),
  'content/broken.md': page('title: [\ndraft: true'),
};

test('writes a site that builds, reports the rest, and takes nothing from outside the old folder', async () => {
  const root = folderWith({
    ...Object.fromEntries(Object.entries(OLD).map(([file, text]) => [`old/${file}`, text])),
    'outside/key.txt': 'x',
  });
  const at = (name: string) => path.join(root, name);
  symlinkSync(at('outside'), at('old/static'));
  const before = readdirSync(at('old'), { recursive: true });
  const { stdout } = await runCommand(['import', at('old'), at('new')]);
  expect(stdout).toMatch(
    /Moved 2 pages and 0 files from Hugo[^]*1 {2}Finish templates\/shortcodes\/note.html[^]*broken\.md/,
  );
  expect(readdirSync(at('old'), { recursive: true })).toEqual(before);
  await runCommand(['build', at('new'), '--out', at('out')]);
  const wanted = ['a/index.html', 'unlisted/index.html', 'tags/pears/index.xml'];
  expect([...wanted, 'broken/index.html', 'key.txt'].filter((file) => existsSync(at(`out/${file}`)))).toEqual(wanted);
});

test.each([
  ['is not empty', OLD, () => folderWith({ 'mine.txt': '' })],
  ['inside the old site', OLD, (old: string) => path.join(old, 'new')],
  ['holds no site', { 'a.md': '' }, () => folderWith({})],
  ['hugo.toml:1:', { 'hugo.toml': 'title = ' }, () => folderWith({})],
])(
  'refuses with "%s", and writes nothing',
  async (message, files, target) => {
    const old = folderWith(files);
    const to = target(old);
    expect((await runCommand(['import', old, to])).stderr).toContain(message);
    expect(existsSync(path.join(to, 'config.xml'))).toBe(false);
  },
  30_000,
);
