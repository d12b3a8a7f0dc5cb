import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished, vi, type TestContext } from 'vitest';
import { Client } from './client.js';
import { folderWith } from './folder.js';
import { installed } from './installed.js';
import { freePort } from './free-port.js';

/** Runs nginx until the test ends, and returns its origin. `listen 80` in the http block becomes a loopback port. */
export async function startNginx(test: Pick<TestContext, 'skip'>, httpBlock: string): Promise<string> {
  const binary = installed(test, { binary: 'nginx', debianPackage: 'nginx-light', folders: ['/usr/sbin'] });
  const address = `127.0.0.1:${await freePort()}`;
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  const folder = folderWith({
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; error_log error.log; events {}
      http { access_log off; ${temporary.join(' ')} ${httpBlock.replace('listen 80;', `listen ${address};`)} }`,
  });
  const child = spawn(binary, ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], { stdio: 'inherit' });
  const ended = once(child, 'exit');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  await vi.waitFor(() => new Client(`http://${address}`).get('/_pagewright/health'), { timeout: 10_000 });
  return `http://${address}`;
}
