import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import tls from 'node:tls';
import { expect, onTestFinished, test, vi } from 'vitest';
import { folderWith } from '../support/folder.js';
import { installed } from '../support/installed.js';
import { startRedis } from '../support/redis.js';
import { siteWith } from '../support/site.js';
import { memberSite, SOON } from '../support/member-site.js';

const siteAt = (url) => siteWith(memberSite(`<session-store url="${url}"/>`));
const logIn = async (site) => (await site.get('/login.html?name=ada')).status;

function selfSigned(context) {
  const openssl = installed(context, { binary: 'openssl', debianPackage: 'openssl' });
  const cwd = folderWith({});
  const request = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -keyout key -out cert';
  execFileSync(openssl, `${request} -subj /CN=localhost`.split(' '), { cwd, stdio: 'ignore' });
  return { key: readFileSync(path.join(cwd, 'key')), cert: readFileSync(path.join(cwd, 'cert')) };
}

test('rediss:// names the server, and takes only a certificate that is trusted', async (context) => {
  const redis = await startRedis(context);
  const identity = selfSigned(context);
  const names = [];
  const front = tls.createServer(identity, (socket) => {
    names.push(socket.servername);
    const behind = net.connect(redis.port, '127.0.0.1').on('error', () => socket.destroy());
    socket.on('error', () => behind.destroy());
    socket.pipe(behind).pipe(socket);
  });
  await once(front.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void front.close());
  const site = await siteAt(`rediss://:${redis.password}@localhost:${front.address().port}?family=4`);
  expect(await logIn(site)).toBe(503);
  expect(site.logText).toMatch(/self.signed certificate/);
  // What NODE_EXTRA_CA_CERTS does for a process that is yet to start.
  const { connect } = tls;
  const trusting = vi.spyOn(tls, 'connect').mockImplementation((given) => connect({ ...given, ca: identity.cert }));
  onTestFinished(() => trusting.mockRestore());
  await expect.poll(() => logIn(site), SOON).toBe(200);
  expect([await site.text('/me.html'), names.at(-1)]).toEqual(['ada', 'localhost']);
});

test('a database number that Redis refuses is reported, and number 0 does not stand in', async (context) => {
  const redis = await startRedis(context);
  const [wrong, right] = [await siteAt(`${redis.url}/99`), await siteAt(`${redis.url}/3`)];
  expect([await logIn(wrong), await logIn(right)]).toEqual([503, 200]);
  expect(wrong.logText).toContain('DB index is out of range');
  expect(await redis.call('KEYS', '*')).toEqual([]);
});

test('a password may hold any character, and one with a stray escape is merely wrong', async (context) => {
  const redis = await startRedis(context);
  await redis.call('ACL', 'SETUSER', 'web', 'on', '>é/@:%', '~*', '+@all');
  expect(await logIn(await siteAt(`redis://web:${encodeURIComponent('é/@:%')}@127.0.0.1:${redis.port}`))).toBe(200);
  expect(await logIn(await siteAt(`redis://127.0.0.1:${redis.port}?password=${redis.password}`))).toBe(200);
  const site = await siteAt(redis.url.replace(redis.password, '50%ab'));
  expect(await logIn(site)).toBe(503);
  expect(site.logText).toContain('WRONGPASS');
});

test('a query in the URL cannot upset the time limits', async (context) => {
  const redis = await startRedis(context);
  expect(await logIn(await siteAt(`${redis.url}?connectTimeout=5000`))).toBe(200);
});

test('a connection that Redis closes while it is idle costs no request', async (context) => {
  const redis = await startRedis(context);
  const site = await siteAt(redis.url);
  await logIn(site);
  for (let turn = 0; turn < 3; turn++) {
    expect(await redis.call('CLIENT', 'KILL', 'TYPE', 'normal')).toBeGreaterThan(0);
    expect(await site.text('/me.html')).toBe('ada');
  }
});

test('a write that is cut off gets 503, and is not sent again', async (context) => {
  const redis = await startRedis(context);
  const site = await siteAt(redis.url);
  await redis.call('CLIENT', 'PAUSE', '10000', 'WRITE');
  const status = logIn(site);
  await expect.poll(() => redis.call('INFO', 'clients'), SOON).toContain('blocked_clients:1');
  await redis.call('CLIENT', 'KILL', 'TYPE', 'normal');
  await redis.call('CLIENT', 'UNPAUSE');
  expect(await status).toBe(503);
  await expect.poll(() => logIn(site), SOON).toBe(200);
  expect(await redis.call('KEYS', '*:session:*')).toHaveLength(1);
});

test('a Redis that is full, or has become a replica, refuses a log-in until it is mended', async (context) => {
  const [redis, primary] = [await startRedis(context), await startRedis(context)];
  const site = await siteAt(redis.url);
  for (const [fault, mend, reason] of [
    ['CONFIG SET maxmemory 1', 'CONFIG SET maxmemory 0', 'OOM'],
    [`REPLICAOF 127.0.0.1 ${primary.port}`, 'REPLICAOF NO ONE', 'READONLY'],
  ]) {
    await redis.call(...fault.split(' '));
    expect(await logIn(site)).toBe(503);
    expect(site.logText).toContain(reason);
    await redis.call(...mend.split(' '));
    await expect.poll(() => logIn(site), SOON).toBe(200);
  }
});
