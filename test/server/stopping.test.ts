import { spawn } from 'node:child_process';
import { existsSync, readFileSync, renameSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { serveCommand } from '../support/command.js';
import { folderWith, project } from '../support/folder.js';
import { installed } from '../support/installed.js';
import { memberSite, SOON } from '../support/member-site.js';
import { requestFor, stalledOn } from '../support/raw-client.js';

/** Posts on one kept-alive connection until the server closes it. Returns how it ended. */
async function postUntilClosed(origin, onAnswer) {
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  try {
    for (;;) {
      const response = await new Promise<http.IncomingMessage>((resolve, reject) =>
        http.request(`${origin}/plain.html`, { method: 'POST', agent }, resolve).on('error', reject).end('a=1'),
      );
      await response.toArray();
      onAnswer(response);
      if (response.headers.connection === 'close') return `${response.statusCode} close`;
      await sleep(20);
    }
  } catch (error) {
    return String(error);
  } finally {
    agent.destroy();
  }
}

describe.each([
  ['one process', []],
  ['workers', ['--workers', '2']],
])('%s', (_name, flags) => {
  test('SIGHUP reopens the log file, and SIGTERM resets no kept-alive connection', async () => {
    const folder = folderWith(memberSite('<log file="site.log"/>'));
    const server = await serveCommand([folder, '--port', '0', ...flags]);
    const log = path.join(folder, 'site.log');
    expect((await server.get('/plain.html', { connection: 'keep-alive' })).headers.get('keep-alive')).toBe(
      'timeout=75',
    );
    renameSync(log, `${log}.1`);
    process.kill(server.pid, 'SIGHUP');
    await expect.poll(() => existsSync(log), SOON).toBe(true);
    for (let count = 0; count < 4; count++) await server.get('/me.html');
    await expect.poll(() => readFileSync(log, 'utf8').match(/GET \/me.html/g), SOON).toHaveLength(4);

    const answered = new Set();
    const lanes = Array.from({ length: 48 }, (_, lane) => postUntilClosed(server.origin, () => answered.add(lane)));
    await expect.poll(() => answered.size, SOON).toBe(48);
    const idle = await stalledOn(server, '/plain.html');
    const stopped = server.stop();
    await Promise.race(lanes);
    idle.socket.write(requestFor('/me.html'));
    expect(await idle.rest()).toMatch(/Connection: close[^]*nobody$/);
    expect(new Set(await Promise.all(lanes))).toEqual(new Set(['200 close']));
    expect((await stopped).code).toBe(0);
  });

  test('closing the terminal stops the server, after its shutdown actions', async (context) => {
    const script = installed(context, { binary: 'script', debianPackage: 'bsdutils' });
    const cwd = folderWith({
      'config.xml': '<jpublish><shutdown-action name="Note"/></jpublish>',
      'actions/Note.ts': `import { writeFileSync } from 'node:fs'; export default () => writeFileSync('stopped', '');`,
    });
    const command = `exec "${process.execPath}" "${project}/dist/cli/main.js" serve --port 0 ${flags.join(' ')}`;
    const terminal = spawn(script, ['-qfc', command, '/dev/null'], { cwd });
    context.onTestFinished(() => void terminal.kill());
    let printed = '';
    terminal.stdout.on('data', (text) => (printed += text));
    const origin = await vi.waitUntil(() => /http:\/\/[\d.]+:\d+(?=\/)/.exec(printed)?.[0], 30_000);
    terminal.kill('SIGKILL');
    await expect.poll(() => existsSync(path.join(cwd, 'stopped')), SOON).toBe(true);
    await expect(fetch(origin)).rejects.toThrow('fetch failed');
  });
});
