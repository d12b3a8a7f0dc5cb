import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';

test.each([
  ['build', '--out', 'dist'],
  ['render', '/Broken.html'],
])("%s locates an error that the site's Exception page answers for", async (...command) => {
  const cwd = folderWith({ 'pages/Broken.html': '\n<i jwcid="@Nope"/>', 'pages/Exception.html': 'Sorry' });
  const { code, stderr } = await runCommand(command, { cwd });
  expect(code).toBe(1);
  expect(stderr).toContain('pages/Broken.html:2:');
});
