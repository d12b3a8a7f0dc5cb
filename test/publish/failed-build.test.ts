import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith, project, writeFiles, type Files } from '../support/folder.js';
import { configWith } from '../support/site.js';

/** A site that has been exported once, and edited since. */
async function exported(edits: Files) {
  const cwd = folderWith({
    ...configWith('<site-url>https://club.example</site-url>'),
    'pages/default.xml': '<page/>',
    'templates/basic.html': '$!page.entry.body',
    'content/index.html': 'Home',
    'content/news/a.html': 'A',
  });
  const build = (...flags: string[]) => runCommand(['build', ...flags], { cwd });
  const files = () =>
    Object.fromEntries(
      readdirSync(path.join(cwd, 'dist'), { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => path.join(entry.parentPath, entry.name))
        .map((file) => [path.relative(path.join(cwd, 'dist'), file), readFileSync(file, 'utf8')]),
    );
  await build();
  const before = files();
  writeFiles(cwd, { 'content/index.html': 'Changed', 'content/b.html': 'B', ...edits });
  return { cwd, build, files, before };
}

test('a first build does not say that a page with an unreadable date is missing', async () => {
  const cwd = folderWith({
    'pages/default.xml': '<page/>',
    'templates/basic.html': '$!page.entry.body',
    'content/index.html': '---\ndate: 31 February 2024\n---\nHome',
  });
  const { code, stderr } = await runCommand(['build'], { cwd });
  expect([code, readFileSync(path.join(cwd, 'dist/index.html'), 'utf8')]).toEqual([1, 'Home']);
  expect(stderr).toContain('invalid-date');
  expect(stderr).not.toContain('left out');
});

const signalling = (signal: string): Files => ({
  'pages/late.xml': '<page><page-action name="Stop"/></page>',
  'content/b.html': '<a href="/deep/1">on</a>',
  'pages/deep/[id].xml': '<page><page-action name="Stop"/></page>',
  'actions/Stop.ts': `export default ({ params }) => { if (params.id) process.kill(process.pid, '${signal}'); };`,
});

test.each([
  ['an error', { 'content/news/a.html': '#if(', 'templates/basic.html': '$content.get($page.path)' }, []],
  ['a broken link under --strict', { 'content/b.html': '<a href="/gone.png">x</a>' }, ['--strict']],
  ['Ctrl-C', signalling('SIGINT'), []],
])('%s leaves the last export as it was', async (_, edits, flags) => {
  const { build, files, before } = await exported(edits);
  expect((await build(...flags)).code).toBe(1);
  expect(files()).toEqual(before);
});

test('so does a file that does not fit', async () => {
  const { cwd, files, before } = await exported({ 'static/large.bin': Buffer.alloc(2e6) });
  const build = [process.execPath, path.join(project, 'dist/cli/main.js'), 'build'];
  expect(
    spawnSync('sh', ['-c', 'ulimit -f 512 && exec "$@"', 'sh', ...build], { cwd, encoding: 'utf8' }),
  ).toMatchObject({ status: 1, stderr: expect.stringContaining('output-full') });
  expect(files()).toEqual(before);
});

test('the build after one that was killed leaves nothing of it', async () => {
  const { cwd, build, files, before } = await exported(signalling('SIGKILL'));
  expect((await build()).code).toBe(null);
  expect(files()).toMatchObject(before);
  writeFiles(cwd, { 'content/b.html': '---\ndraft: true\n---\nB' });
  await build();
  expect(Object.keys(files()).sort()).toEqual([...Object.keys(before), 'late.html'].sort());
});

test('a folder of content that is gone fails the build, until it is confirmed', async () => {
  const { cwd, build, files, before } = await exported({});
  rmSync(path.join(cwd, 'content'), { recursive: true });
  expect(await build()).toMatchObject({ code: 1, stderr: expect.stringContaining('content/ is missing or empty') });
  expect(files()).toEqual(before);
  writeFiles(cwd, { 'content/.keep': '' });
  expect((await build()).code).toBe(0);
  expect(files()).not.toHaveProperty(['news/a.html']);
});

test('a database that cannot be read fails the build', async () => {
  const { build, files, before } = await exported({
    ...configWith('<repository name="content" type="sql"/>'),
    'data/content.sqlite': 'This is not a database. '.repeat(100),
    'templates/basic.html': 'Plain',
  });
  expect((await build()).code).toBe(1);
  expect(files()).toEqual(before);
});
