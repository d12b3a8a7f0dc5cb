import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { serveCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { memberSite, SOON } from '../support/member-site.js';
import { connect, requestFor } from '../support/raw-client.js';

const page = (name, code) => ({
  [`pages/${name}.xml`]: `<page><page-action name="${name}"/></page>`,
  [`actions/${name}.ts`]: `export default async ({ site, request, syslog, context }) => {\n${code}\n};`,
});
const BLOCK = `syslog.warn('blocking'); for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);`;
const BOOK = '<repository name="book"><root>book</root><write-allowed>true</write-allowed></repository>';

function serve(config, env = {}) {
  const folder = folderWith({
    ...memberSite(BOOK + config),
    ...page('block', BLOCK),
    ...page('later', `await new Promise((done) => setTimeout(done, 5));\n${BLOCK}`),
    ...page('erase', `await site.getRepository('book').remove(request.getParameter('id') + '.txt');`),
    'book/first.txt': 'first',
  });
  return serveCommand([folder, '--port', '0', '--workers', '2', '--production'], { env });
}

const blocked = (server, count) => expect.poll(() => server.output().match(/blocking/g), SOON).toHaveLength(count);

test('stuck workers are replaced, the log names their requests, and waiting connections are answered', async () => {
  const server = await serve('<limits action-seconds="2"/>');
  await connect(server, requestFor('/block.html?token=secret'));
  await blocked(server, 1);
  await connect(server, requestFor('/later.html'));
  await blocked(server, 2);
  expect(await Promise.all([1, 2, 3].map(() => server.text('/me.html')))).toEqual(['nobody', 'nobody', 'nobody']);
  expect(server.output()).toMatch(/"GET \/block.html blocked a worker for more than 2 s/);
  await expect.poll(server.output, SOON).toMatch(/"GET \/later.html blocked a worker .* at actions\/later.ts:3/);
  expect(server.output()).not.toContain('secret');
});

test('a put or remove shows in every worker, a blocked one holds none up, and none outlives the primary', async () => {
  // With the watcher this slow, only the writer's message can show a change.
  const server = await serve('', { CHOKIDAR_USEPOLLING: '1', CHOKIDAR_INTERVAL: '60000' });
  const readInBoth = async (id) => {
    const replies = [await server.get(`/read.html?id=${id}`), await server.get(`/read.html?id=${id}`)];
    return replies.map((reply) => reply.body);
  };
  expect(await readInBoth('first')).toEqual(['first', 'first']);
  for (const id of ['a', 'b', 'new/folder/c']) {
    for (const text of ['entry-one', 'entry-two']) {
      await server.get(`/sign.html?id=${id}&text=${text}`);
      expect(await readInBoth(id)).toEqual([text, text]);
    }
    await server.get(`/erase.html?id=${id}`);
    expect(await readInBoth(id)).not.toContain('entry-two');
  }

  await connect(server, requestFor('/block.html'));
  await blocked(server, 1);
  expect(await server.text('/sign.html?id=d&text=late')).toBe('stored');
  expect(await readInBoth('d')).toEqual(['late', 'late']);
  // The workers hold the output's pipe, so it closes only when they have gone too.
  expect((await server.stop('SIGKILL')).code).toBe(null);
  expect(server.output()).not.toContain('worker-stuck');
});

test('a worker that is replaced while the configuration is missing does not start without it', async () => {
  const folder = folderWith({
    'config.xml': '<jpublish><path-action path="/club/*" name="Deny"/></jpublish>',
    'actions/Deny.ts': 'export default ({ response }) => response.sendError(403);',
    'static/club/minutes.txt': 'minutes',
    ...page('die', `process.kill(process.pid, 'SIGKILL');`),
  });
  const server = await serveCommand([folder, '--port', '0', '--workers', '2', '--production']);
  rmSync(path.join(folder, 'config.xml'));
  await server.get('/die.html').catch(() => undefined);
  await expect.poll(server.output, SOON).toContain('the configuration file is gone');
  for (let count = 0; count < 4; count++) expect((await server.get('/club/minutes.txt')).status).toBe(403);
});
