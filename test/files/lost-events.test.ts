import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Client } from '../support/client.js';
import { serveCommand } from '../support/command.js';
import { folderWith, project, writeFiles } from '../support/folder.js';
import { configWith } from '../support/site.js';

const SOON = { timeout: 15_000 };
const QUEUE_LIMIT = '/proc/sys/fs/inotify/max_queued_events';
const SITE = {
  ...configWith(''),
  'pages/default.xml': '<page/>',
  'templates/basic.html': '$page.entry.body',
  'content/index.html': 'Home',
  'content/news/a.html': 'old',
  'static/a.txt': 'a',
  'static/b.txt': 'b',
};

test.runIf(existsSync(QUEUE_LIMIT))(
  'an edit is noticed although the queue of events overflowed',
  async () => {
    const folder = folderWith(SITE);
    const server = await serveCommand([folder, '--port', '0']);
    expect([await server.text('/news/a.html'), await server.text('/a.txt')]).toEqual(['old', 'a']);
    await sleep(500);
    process.kill(server.pid, 'SIGSTOP');
    // Two files in turn, since the kernel merges an event with the same one before it.
    const events = Math.min(Number(readFileSync(QUEUE_LIMIT, 'utf8')), 100_000) + 100;
    for (let count = 0; count < events; count++) utimesSync(path.join(folder, `static/${'ab'[count % 2]}.txt`), 1, 1);
    writeFiles(folder, { 'content/news/a.html': 'new', 'content/news/b.html': 'added' });
    process.kill(server.pid, 'SIGCONT');
    await expect.poll(() => server.text('/news/a.html'), SOON).toBe('new');
    expect(await server.text('/news/b.html')).toBe('added');
  },
  40_000,
);

/** Takes every free descriptor, makes the edits with one of them, asks for content, and gives them back. */
const EXHAUST = `import fs from 'node:fs';
export const allow = ['GET'];
export default async ({ site }) => {
  const held = [];
  const takeAll = () => { try { for (;;) held.push(fs.openSync('/dev/null')); } catch {} };
  takeAll();
  fs.closeSync(held.pop());
  for (const [name, text] of Object.entries(JSON.parse(process.env.EDITS))) fs.writeFileSync(name, text);
  for (let turn = 0; turn < 8; turn++) {
    takeAll();
    await new Promise((resolve) => setTimeout(resolve, 100));
    try { await site.getRepository('content').find({}); } catch {}
  }
  held.forEach((it) => fs.closeSync(it));
};`;

test.each([
  ['an edit', { 'content/news/a.html': 'new' }, { '/news/a.html': 'new', '/list.html': 'new' }],
  [
    'a new file',
    { 'content/news/a.html': 'new', 'content/news/b.html': 'B' },
    { '/news/a.html': 'new', '/news/b.html': 'B' },
  ],
  ['a template', { 'templates/basic.html': 'other' }, { '/news/a.html': 'other' }],
  ['the configuration', configWith('<route path="/x" page="/index.html"/>'), { '/x': 'Home' }],
])('%s, saved while no descriptor was free, is noticed afterwards', { timeout: 40_000 }, async (_, edits, expected) => {
  const cwd = folderWith({
    ...SITE,
    'actions/Exhaust.ts': EXHAUST,
    'pages/list.xml': '<page><template>list</template></page>',
    'templates/list.html': '#foreach($it in $content.find({"under": "news"}))$it.body#end',
  });
  const serve = [process.execPath, path.join(project, 'dist/cli/main.js'), 'serve', '--port', '0', '--production'];
  const env = { ...process.env, EDITS: JSON.stringify(edits) };
  const child = spawn('sh', ['-c', 'ulimit -n 256 && exec "$@"', 'sh', ...serve], { cwd, env });
  const ended = once(child, 'exit');
  onTestFinished(async () => void (child.kill('SIGKILL'), await ended));
  let printed = '';
  child.stdout.on('data', (chunk) => (printed += chunk));
  const client = new Client(await vi.waitFor(() => /http:\/\/[\d.:]+(?=\/)/.exec(printed)![0], SOON));
  expect([await client.text('/news/a.html'), await client.text('/list.html')]).toEqual(['old', 'old']);
  await client.get('/?action=Exhaust');
  for (const [url, text] of Object.entries(expected)) await expect.poll(() => client.text(url), SOON).toBe(text);
  writeFiles(cwd, { 'content/news/later.html': 'later', 'templates/basic.html': '$page.entry.body!' });
  await expect.poll(() => client.text('/news/later.html'), SOON).toBe('later!');
});
