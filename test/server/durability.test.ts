import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Client } from '../support/client.js';
import { serveCommand } from '../support/command.js';
import { folderWith, project } from '../support/folder.js';
import { bookOf, memberSite, SOON, underLoad } from '../support/member-site.js';

const MOUNT = 'mount -t tmpfs -o size=512k tmpfs disk';

/** With a small disk that only the server sees or, where that is not allowed, a limit on the size of its files. */
async function serveOnSmallDisk(cwd) {
  const canMount = spawnSync('unshare', ['-rm', 'sh', '-c', MOUNT], { cwd }).status === 0;
  const serve = [process.execPath, path.join(project, 'dist/cli/main.js'), 'serve', '--port', '0'];
  const shell = ['sh', '-c', `${canMount ? MOUNT : 'ulimit -f 512'} && exec "$@"`, 'sh', ...serve];
  const [program, ...rest] = canMount ? ['unshare', '-rm', ...shell] : shell;
  const child = spawn(program, rest, { cwd });
  const ended = once(child, 'exit');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  let printed = '';
  child.stdout.on('data', (chunk) => (printed += chunk));
  return new Client(await vi.waitFor(() => /http:\/\/[\d.:]+(?=\/)/.exec(printed)[0], SOON));
}

describe.each(['sql', 'filesystem'])('a %s repository', (type) => {
  const book = type === 'sql' ? bookOf(type) : bookOf(type).replace('<write', '<root>disk/book</root><write');
  const files = {
    ...memberSite(`${book}<data-root>disk/data</data-root><log file="disk/site.log"/>`),
    'disk/book/.keep': '',
  };

  test('keeps every acknowledged post through kill -9', async () => {
    const folder = folderWith(files);
    const server = await serveCommand([folder, '--port', '0']);
    const acknowledged = [];
    let killed;
    await underLoad(
      (count) => killed || count > 200,
      async (id) => {
        const reply = await server.post('/sign.html', { id, text: `note ${id}` }).catch(() => undefined);
        if (reply?.status === 200) acknowledged.push(id);
        if (acknowledged.length >= 40) killed ??= server.stop('SIGKILL');
      },
    );
    expect(await killed).toMatchObject({ code: null });
    const restarted = await serveCommand([folder, '--port', '0']);
    for (const id of acknowledged) expect(await restarted.text(`/read.html?id=${id}`)).toBe(`note ${id}`);
  });

  test('on a full disk gives errors, and keeps what it acknowledged', async () => {
    const server = await serveOnSmallDisk(folderWith(files));
    const texts = [10, 20_000, 50_000, 100_000, 200_000, 400_000, 800_000].map((length) => 'x'.repeat(length));
    const statuses = [];
    for (const [id, text] of texts.entries()) statuses.push((await server.post('/sign.html', { id, text })).status);
    expect(statuses.join(' ')).toMatch(/^200( 200| 50[03])* 50[03]$/);
    expect((await server.post('/sign.html', { id: 0, text: texts.at(-1) })).status).toBeOneOf([500, 503]);
    for (const [id, text] of texts.entries()) {
      const { status, body } = await server.get(`/read.html?id=${id}`);
      expect(status === 200 ? body.length : 'absent').toBe(statuses[id] === 200 ? text.length : 'absent');
    }
    expect((await server.post('/login.html', { name: texts.at(-1) })).status).toBe(500);
    expect(server.cookies.size).toBe(0);
    expect((await server.get('/plain.html')).status).toBe(200);
  });
});
