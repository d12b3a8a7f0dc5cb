import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runNode } from '../support/command.js';
import { project } from '../support/folder.js';

test("the example's actions type-check, with no cast", async () => {
  const site = path.join(project, 'example-site');
  const tsc = path.join(project, 'node_modules/typescript/bin/tsc');
  expect(await runNode([tsc, '-p', site])).toMatchObject({ code: 0, stdout: '' });
  const actions = readdirSync(path.join(site, 'actions'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const hasCast = (name: string) => /[\w)] as [A-Z{]/.test(readFileSync(path.join(site, 'actions', name), 'utf8'));
  expect(actions.filter(hasCast)).toEqual([]);
}, 120_000);
