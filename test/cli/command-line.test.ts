import { once } from 'node:events';
import net from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runCommand, serveCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith } from '../support/site.js';

const files = {
  ...pageWith('Grüße $!request.getParameter("q")$syslog.info("rendered")'),
  'pages/broken.xml': '<page>\n<template>basci</template></page>',
};
const STACK_FRAME = /^\s+at .*(dist|node:)/m;

async function takenPort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return String(server.address().port);
}

describe('serve', () => {
  test('it serves the current folder on loopback, prints the address and reports its health', async () => {
    const server = await serveCommand(['--port', '0'], { cwd: folderWith(files) });
    expect(server.origin).toMatch(/^http:\/\/127\.0\.0\.1:/);
    expect((await server.get('/_pagewright/health')).status).toBe(200);
    expect(await server.text('/?q=Ada')).toBe('Grüße Ada');
    expect(await server.text('/broken.html')).toContain('basci');
  });

  test("the project's own config.xml serves the example site", async () => {
    const reply = await (await serveCommand(['config.xml', '--port', '0'])).get('/');
    expect(reply).toMatchObject({ status: 200, body: expect.stringContaining('</html>') });
  });

  test('health is behind no guard, and the address is printed at any log level', async () => {
    const folder = folderWith(configWith('<global-action name="Missing"/>'));
    const server = await serveCommand([folder, '--port', '0', '--log-level', 'error']);
    expect([(await server.get('/_pagewright/health')).status, (await server.get('/')).status]).toEqual([200, 500]);
  });

  test('--host chooses the address', async () => {
    const server = await serveCommand([folderWith(files), '--port', '0', '--host', 'localhost']);
    expect(server.origin).toMatch(/localhost|127\.0\.0\.1|\[::1\]/);
    expect((await server.get('/')).status).toBe(200);
  });

  test.each([
    [['--production'], {}],
    [[], { NODE_ENV: 'production' }],
  ])('%j %j hides the details of errors', async (flags, env) => {
    const server = await serveCommand([folderWith(files), '--port', '0', ...flags], { env });
    expect(await server.get('/broken.html')).toMatchObject({ status: 500, body: expect.not.stringContaining('basci') });
  });

  test('PORT is honoured, --port wins over it, and a port in use is a clear error', async () => {
    const [folder, env] = [folderWith(files), { PORT: await takenPort() }];
    const { code, stderr } = await runCommand(['serve', folder], { env });
    expect(code).toBe(1);
    expect(stderr).toContain(env.PORT);
    expect(stderr).not.toMatch(STACK_FRAME);
    expect((await (await serveCommand([folder, '--port', '0'], { env })).get('/')).status).toBe(200);
  });

  test.each(['SIGTERM', 'SIGINT'])('%s runs the shutdown actions and ends cleanly', async (signal) => {
    const folder = folderWith({
      ...configWith('<shutdown-action name="Bye"/>'),
      'actions/Bye.ts': `export default async ({ syslog }) => syslog.warn('goodbye');`,
    });
    const server = await serveCommand([folder, '--port', '0']);
    expect((await server.stop(signal)).code).toBe(0);
    expect(server.output()).toContain('goodbye');
  });

  test('a promise that an action forgets does not end the server', async () => {
    const folder = folderWith({
      ...files,
      'pages/forget.xml': '<page><page-action name="Forget"/></page>',
      'actions/Forget.ts': `export default () => { Promise.reject(new Error('forgotten')); };`,
    });
    const server = await serveCommand([folder, '--port', '0']);
    await server.get('/forget.html');
    await expect.poll(server.output).toContain('forgotten');
    expect((await server.get('/')).status).toBe(200);
  });

  test.each([
    [configWith('<path-acton/>'), [], /config\.xml:2:1 [^]*Did you mean "path-action"/],
    [configWith('<startup-action name="Connect"/>'), [], /config\.xml:2:\d+ .*"Connect" was not found/],
    [{}, ['nowhere'], /nowhere/],
    [{}, ['--port', 'eighty'], /eighty/],
    [{}, ['--log-level', 'loud'], /loud/],
    [{}, ['--prodution'], /--production/],
  ])('it does not start with %j %j, and says why', async (site, flags, message) => {
    const { code, stderr } = await runCommand(['serve', '--port', '0', ...flags], { cwd: folderWith(site) });
    expect(code).toBeGreaterThan(0);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(STACK_FRAME);
  });
});

describe('render', () => {
  test('it prints one page and nothing else', async () => {
    const finished = await runCommand(['render', '/index.html?q=Ada', '--site', folderWith(files)]);
    expect(finished).toMatchObject({ code: 0, stdout: 'Grüße Ada' });
  });

  test('the site defaults to the current folder, and the path may be typed as a name', async () => {
    const cwd = folderWith({ ...files, 'pages/crème brûlée.xml': '<page/>' });
    expect(await runCommand(['render', 'crème brûlée.html'], { cwd })).toMatchObject({ code: 0, stdout: 'Grüße ' });
  });

  test('a long page is printed whole', async () => {
    const cwd = folderWith(pageWith('#foreach($n in [1..50000])0123456789#end'));
    expect((await runCommand(['render', '/'], { cwd })).stdout).toHaveLength(500_000);
  });

  test.each([
    ['/broken.html', /pages\/broken\.xml:2:11 template "basci"/],
    ['/nothing.html', /nothing\.html/],
  ])('%s exits non-zero, with the cause on standard error', async (path, message) => {
    const { code, stdout, stderr } = await runCommand(['render', path, '--site', folderWith(files)]);
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(message);
  });
});
