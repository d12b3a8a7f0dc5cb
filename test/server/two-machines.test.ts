import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { serveCommand } from '../support/command.js';
import { folderWith, project } from '../support/folder.js';
import { startNginx } from '../support/nginx.js';
import { postgresForFile } from '../support/postgres.js';
import { startRedis } from '../support/redis.js';
import { configWith, siteWith } from '../support/site.js';
import { bookOf, memberSite, SOON, underLoad } from '../support/member-site.js';

const postgres = postgresForFile();
const manual = readFileSync(path.join(project, 'docs/operating/deployment.md'), 'utf8');
const listing = (language, start = '') => new RegExp(`\`\`\`${language}\n(${start}[^\`]+)`).exec(manual)[1];

test('two instances behind nginx share a log-in and content, and survive the loss of one', async (context) => {
  const [database, redis] = [await postgres(context), await startRedis(context)];
  const env = {
    REDIS_URL: redis.url,
    SITE_SECRET: 's3',
    DATABASE_URL: database.urlOf(await database.createDatabase()),
  };
  const files = { ...memberSite(), 'config.xml': listing('xml', '<jpublish>') };
  const start = () => serveCommand([folderWith(files), '--port', '0', '--production'], { env });
  const instances = await Promise.all([start(), start()]);
  const upstreams = listing('nginx').replace(/10\.0\.0\.(\d):8080/g, (_, n) => new URL(instances[n - 1].origin).host);
  const visitor = new Client(await startNginx(context, upstreams));

  await visitor.post('/login.html', { name: 'ada' }, { origin: visitor.origin });
  await visitor.post('/sign.html', { id: 'first', text: 'hello' });
  for (let turn = 0; turn < 2; turn++) expect(await visitor.text('/me.html')).toBe('ada');
  for (let turn = 0; turn < 2; turn++) expect(await visitor.text('/read.html?id=first')).toBe('hello');
  for (const { output } of instances) await expect.poll(output).toMatch(/GET \/me\.html 200[^]*GET \/read\.html 200/);
  expect((await visitor.get('/_pagewright/metrics')).status).toBe(404);

  const stored = [];
  await underLoad(
    (count) => count >= 120,
    async (id) => {
      if (id === 40) void instances[0].stop('SIGKILL');
      if (id % 2) return expect(await visitor.text('/me.html')).toBe('ada');
      const { status } = await visitor.post('/sign.html', { id, text: `note ${id}` });
      expect([200, 502]).toContain(status);
      if (status === 200) stored.push(id);
    },
  );
  expect(stored.length).toBeGreaterThan(50);
  for (const id of stored) expect(await visitor.text(`/read.html?id=${id}`)).toBe(`note ${id}`);

  await database.stop();
  expect((await visitor.get('/read.html?id=first')).status).toBe(503);
  expect(await visitor.text('/me.html')).toBe('ada');
  await database.start();
  await expect.poll(() => visitor.text('/read.html?id=first'), SOON).toBe('hello');
});

test("reloads under load fail no request, and close the old site's connections", async (context) => {
  const [database, redis] = [await postgres(context), await startRedis(context)];
  const name = await database.createDatabase();
  const config = `<session-store url="${redis.url}"/>${bookOf('sql', database.urlOf(name))}`;
  const site = await siteWith(memberSite(config));
  await site.get('/login.html?name=ada');
  await site.post('/sign.html', { id: 'first', text: 'hello' });
  const backends = async () =>
    (await database.query('postgres', 'SELECT pid FROM pg_stat_activity WHERE datname = $1', [name])).map((r) => r.pid);
  const old = await backends();
  expect(old).not.toEqual([]);

  const reloads = () => site.log.filter(({ msg }) => msg === 'the configuration was reloaded').length;
  let edits = 0;
  await underLoad(
    () => reloads() >= 3,
    async () => {
      if (edits === reloads()) site.write(configWith(`${config}<name>Edit ${++edits}</name>`));
      const paths = ['/me.html', '/read.html?id=first', '/slow.html?ms=30'];
      expect(await Promise.all(paths.map((path) => site.text(path)))).toEqual(['ada', 'hello', 'finished']);
    },
  );
  expect(await site.text('/me.html')).toBe('ada');
  await expect.poll(async () => (await redis.call('CLIENT', 'LIST')).match(/ name=pagewright /g), SOON).toHaveLength(1);
  await expect.poll(async () => (await backends()).filter((pid) => old.includes(pid)), { timeout: 3000 }).toEqual([]);
});
