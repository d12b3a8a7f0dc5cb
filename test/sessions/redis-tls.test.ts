import { expect, test } from 'vitest';
import { createAuthority } from '../support/certificates.js';
import { serveCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { freePort } from '../support/free-port.js';
import { startRedis } from '../support/redis.js';
import { memberSite, SOON } from '../support/member-site.js';

test(
  "rediss:// reaches Redis's own TLS port, but only under the name in its certificate",
  { timeout: 60_000 },
  async (context) => {
    const authority = createAuthority(context);
    const { cert, key } = authority.issue('localhost');
    const port = String(await freePort());
    const files = ['--tls-cert-file', cert, '--tls-key-file', key];
    const redis = await startRedis(context, ['--tls-port', port, '--tls-auth-clients', 'no', ...files]);
    const serveAt = (host) => {
      const cwd = folderWith(memberSite(`<session-store url="rediss://:${redis.password}@${host}:${port}?family=4"/>`));
      return serveCommand(['--port', '0'], { cwd, env: { NODE_EXTRA_CA_CERTS: authority.root } });
    };
    const [right, wrong] = await Promise.all([serveAt('localhost'), serveAt('127.0.0.1')]);
    await expect.poll(async () => (await right.get('/login.html?name=ada')).status, SOON).toBe(200);
    expect(await right.text('/me.html')).toBe('ada');
    expect(await redis.call('KEYS', '*:session:*')).toHaveLength(1);
    expect((await wrong.get('/login.html?name=ada')).status).toBe(503);
    expect(wrong.output()).toContain('does not match');
  },
);
