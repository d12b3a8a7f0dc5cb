import { chownSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith } from '../support/site.js';

test.runIf(process.getuid?.() === 0).each(['user add ada@example.org', 'run Tidy'])(
  'as root, `%s` stores nothing in the data of a server that another user runs',
  { timeout: 30_000 },
  async (command) => {
    const cwd = folderWith({
      ...configWith('<accounts/>'),
      'actions/Tidy.ts': 'export default () => {};',
      'data/.keep': '',
    });
    chownSync(path.join(cwd, 'data'), 33, 33);
    const result = await runCommand(command.split(' '), { cwd, input: 'eight oars on a grey river' });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("sudo -u '#33'") });
    expect(readdirSync(path.join(cwd, 'data'))).toEqual(['.keep']);
  },
);

test.runIf(process.getuid?.() === 0)(
  "root goes on with the data that it stored in another user's folder",
  { timeout: 30_000 },
  async () => {
    const cwd = folderWith(configWith('<accounts/>'));
    await runCommand(['user', 'add', 'ada@example.org'], { cwd, input: 'eight oars on a grey river' });
    chownSync(path.join(cwd, 'data'), 33, 33);
    expect((await runCommand(['user', 'list'], { cwd })).stdout).toContain('ada@example.org');
  },
);
