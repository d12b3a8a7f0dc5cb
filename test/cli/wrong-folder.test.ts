import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith } from '../support/site.js';

test.each([
  ['one with no site', { 'notes.txt': '' }, '.', /^"\." holds no site yet.*pagewright init/],
  ['one within a site', { ...configWith(''), ...pageWith('') }, 'pages', /Did you mean the site \.\.\/config\.xml\?/],
  ['a site’s root', { ...configWith('<root>a</root>'), 'a/static/b': '' }, 'a', /the site \.\.\/config\.xml\?/],
])('%s gets one plain line', async (_name, files, folder, line) => {
  const { stderr, stdout } = await runCommand(['check', '--json'], { cwd: path.join(folderWith(files), folder) });
  expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(line)]);
  expect(JSON.parse(stdout)).toEqual([]);
});

test('a site with no configuration gets none, even inside another', async () => {
  const cwd = folderWith({ ...configWith(''), 'inner/static/a.txt': 'a' });
  expect(await runCommand(['render', '/a.txt', '--site', 'inner'], { cwd })).toEqual({
    code: 0,
    stdout: 'a',
    stderr: '',
  });
});

test.each([
  [['check', 'pages/index.xml'], "Name the site's folder instead."],
  [['serve', '8080'], 'write --port 8080'],
  [['render', 'pages/index.xml'], "the path of the page's URL"],
  [['check', '--site', '.'], 'Add --help'],
])('%j fails and says what was meant', async (args, advice) => {
  const { code, stderr } = await runCommand(args, { cwd: folderWith(pageWith('')) });
  expect([code, stderr]).toEqual([1, expect.stringContaining(advice)]);
});
