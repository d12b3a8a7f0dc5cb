import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand, runNode } from '../support/command.js';
import { folderWith, project } from '../support/folder.js';
import { serveFolder } from '../support/site.js';

test('a new site serves at once, is clean, and its action type-checks', async () => {
  const cwd = folderWith({});
  await runCommand(['init', 'my site'], { cwd });
  const folder = path.join(cwd, 'my site');
  const site = await serveFolder(folder);
  expect(await site.text('/?name=Ada')).toContain('Hello Ada, your site is running');
  expect(await site.text('/about.html')).toContain('<h1>About</h1>');
  expect(await site.get('/nothing.html')).toMatchObject({
    status: 404,
    body: expect.stringContaining('Go to the home page'),
  });
  expect(site.log.filter(({ level }) => Number(level) > 30)).toEqual([]);
  expect(JSON.parse((await runCommand(['check', folder, '--json'])).stdout)).toEqual([]);
  expect(await runNode([path.join(project, 'node_modules/typescript/bin/tsc'), '-p', folder])).toMatchObject({
    code: 0,
    stdout: '',
  });
});

test('it never overwrites a file', async () => {
  const cwd = folderWith({ 'pages/index.xml': 'mine' });
  const { code, stdout } = await runCommand(['init'], { cwd });
  expect([code, readFileSync(path.join(cwd, 'pages/index.xml'), 'utf8')]).toEqual([0, 'mine']);
  expect(stdout).toMatch(/kept +pages\/index.xml/);
});

test.each(['WEB-INF/jpublish.xml', 'pages'])('a folder with a file %s gets one plain line', async (name) => {
  const { code, stderr } = await runCommand(['init'], { cwd: folderWith({ [name]: '' }) });
  expect([code, stderr.trim().split('\n').length]).toEqual([1, 1]);
});

test('--help has examples, and --version works', async () => {
  expect((await runCommand(['--help'])).stdout).toMatch(/Examples:\n +pagewright init/);
  expect((await runCommand(['--version'])).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});
