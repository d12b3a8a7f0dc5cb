import { describe, expect, test } from 'vitest';
import { runCommand, serveCommand } from '../support/command.js';
import { folderWith, writeFiles } from '../support/folder.js';
import { configWith } from '../support/site.js';
import { memberSite, SOON } from '../support/member-site.js';
import { connect, requestFor, stalledOn } from '../support/raw-client.js';

const serve = (config, ...flags) => serveCommand([folderWith(memberSite(config)), '--port', '0', ...flags]);
const times = (text, part) => text.split(part).length - 1;
const pidsOf = async (server) => [...new Set([await server.text('/pid.html'), await server.text('/pid.html')])];

test.each([
  ['SIGTERM', [], 1],
  ['SIGINT', ['--workers', '2'], 2],
])('%s with %j finishes what is in flight, then runs the shutdown actions', async (signal, flags, processes) => {
  const server = await serve('<shutdown-action name="Bye"/>', ...flags);
  const idle = await stalledOn(server, '/plain.html');
  const silent = await connect(server, '');
  const download = await stalledOn(server, '/big.html');
  const slow = await connect(server, requestFor('/slow.html?ms=1000'));
  await expect.poll(server.output, SOON).toContain('slow began');
  const stopped = server.stop(signal);
  await Promise.all([idle.rest(), silent.rest()]);
  void server.stop(signal);
  await expect(server.get('/plain.html')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  expect(await slow.rest()).toMatch(/^HTTP\/1.1 200[^]*Connection: close[^]*finished$/);
  await download.rest();
  expect(download.socket.bytesRead).toBeGreaterThan(16_000_000);
  expect((await stopped).code).toBe(0);
  expect(times(server.output(), 'goodbye')).toBe(processes);
});

describe('--workers', () => {
  test('workers share a port, sessions and metrics, and those that die are replaced', async () => {
    const server = await serve('<metrics/><limits header-seconds="0.5"/>', '--workers', '2');
    const pids = await pidsOf(server);
    expect(pids).toHaveLength(2);
    const metrics = await server.text('/_pagewright/metrics');
    expect(metrics.match(/^pagewright_requests_total\{.*worker="[12]"\} 1$/gm)).toHaveLength(2);
    expect(await (await connect(server, 'GET / HT')).rest()).toMatch(/^HTTP\/1.1 408/);
    await server.get('/login.html?name=ada');
    expect([await server.text('/me.html'), await server.text('/me.html')]).toEqual(['ada', 'ada']);

    for (const pid of pids) process.kill(Number(pid), 'SIGKILL');
    expect(await server.text('/me.html')).toBe('ada');
    await expect.poll(async () => (await pidsOf(server)).filter((pid) => !pids.includes(pid)), SOON).toHaveLength(2);
    expect(times(server.output(), 'Serving http')).toBe(1);

    // The workers hold the output's pipe, so it closes only when they have gone too.
    expect((await server.stop('SIGKILL')).code).toBe(null);
  });

  test('a replacement that cannot start is tried again, ever more slowly', async () => {
    const folder = folderWith(memberSite());
    const server = await serveCommand([folder, '--port', '0', '--workers', '1']);
    const pid = await server.text('/pid.html');
    writeFiles(folder, configWith('<path-acton/>'));
    process.kill(Number(pid), 'SIGTERM');
    await expect.poll(server.output, SOON).toMatch(/status 0.* in 100 ms[^]* in 200 ms.*path-acton/);
    writeFiles(folder, configWith(''));
    expect((await server.get('/plain.html')).status).toBe(200);
    expect((await server.stop()).code).toBe(0);
  });

  test('a site that cannot start ends the command with one message', async () => {
    const folder = folderWith(configWith('<path-acton/>'));
    const { code, stdout, stderr } = await runCommand(['serve', folder, '--port', '0', '--workers', 'auto']);
    expect([code, stdout, times(stderr, 'Did you mean')]).toEqual([1, '', 1]);
  });

  test('a port in use ends the command with one message', async () => {
    const { port } = new URL((await serve('')).origin);
    const { code, stderr } = await runCommand(['serve', folderWith({}), '--port', port, '--workers', '2']);
    expect([code, times(stderr, 'is in use')]).toEqual([1, 1]);
  });

  test.each(['0', 'many'])('%s is not a number of workers', async (count) => {
    expect(await runCommand(['serve', '--workers', count])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('"auto"'),
    });
  });
});
