import { once } from 'node:events';
import { copyFileSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import Database from 'libsql';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { postgresForFile } from '../support/postgres.js';
import { call, send, siteOver, WRITABLE } from './contract-site.js';

const SOON = { timeout: 10_000 };
const postgres = postgresForFile();
const siteAt = (url, queries = {}) => {
  const elements = Object.entries(queries).map(([kind, sql]) => `<${kind}-query>${sql}</${kind}-query>`);
  return siteOver(`<repository name="db" type="sql"><url>${url}</url>${elements.join('')}${WRITABLE}</repository>`);
};

function sqliteWith(statements, encoding = 'UTF-8') {
  const file = path.join(folderWith({}), 'test.sqlite');
  const database = new Database(file);
  database.exec(`PRAGMA encoding = '${encoding}'; ${statements}`);
  onTestFinished(() => void database.close());
  return { url: `sqlite:${file}`, file, run: (sql) => database.exec(sql) };
}

async function postgresWith(context, statements = '') {
  const server = await postgres(context);
  const name = await server.createDatabase();
  const run = (sql) => server.query(name, sql);
  await run(statements);
  return { url: server.urlOf(name), server, name, run };
}

const CONNECTIONS = `SELECT pid FROM pg_stat_activity
  WHERE datname = current_database() AND application_name = 'pagewright'`;

test('SQLite text and a large integer come back whole, and text that is not UTF-8 is an error', async () => {
  const { url } = sqliteWith(`CREATE TABLE t (id INTEGER, body TEXT);
    INSERT INTO t VALUES (1, CAST(x'636166e9' AS TEXT)), (2, 'a' || char(0) || 'b'), (9007199254740993, 'é'), (4, '')`);
  const content = "/* ; */ SELECT body FROM t WHERE id = ? AND body != ';'; -- done";
  const site = await siteAt(url, {
    content: content.replace('?', "replace(?, '.txt', '')"),
    paths: "SELECT id || '.txt' FROM t",
  });
  const texts = [];
  for (const id of ['2', '9007199254740993', '4']) texts.push(await call(site, 'db', 'get', `${id}.txt`));
  expect(texts).toEqual(['a\0b', 'é', '']);
  await expect(call(site, 'db', 'get', '1.txt')).rejects.toThrow('is not UTF-8. Store it again as UTF-8');
  const ids = await siteAt(url, { content, paths: 'SELECT id FROM t WHERE id > 1' });
  expect(await call(ids, 'db', 'list')).toContain('9007199254740993');
});

test('an SQLite database in UTF-16 is read, in the order asked for, and after its table has changed', async () => {
  const { url, run } = sqliteWith(
    "CREATE TABLE t (body, path); INSERT INTO t VALUES ('a', 'a.txt'), ('犬', 'a.txt')",
    'UTF-16be',
  );
  const site = await siteAt(url, { content: 'SELECT * FROM t WHERE path = ? ORDER BY rowid DESC' });
  expect(await call(site, 'db', 'get', 'a.txt')).toBe('犬');
  run('ALTER TABLE t ADD more');
  expect(await call(site, 'db', 'get', 'a.txt')).toBe('犬');
});

test.each([
  'WITH wanted AS (SELECT ? AS path) UPDATE t SET hits = hits + 1 WHERE path IN wanted RETURNING body',
  'SELECT body FROM t WHERE path = ? /* left open',
])('SQLite takes the content query %s', async (content) => {
  const { url } = sqliteWith("CREATE TABLE t (body, path, hits); INSERT INTO t VALUES ('A', 'a.txt', 0)");
  expect(await call(await siteAt(url, { content }), 'db', 'get', 'a.txt')).toBe('A');
});

test('once the site has closed, the SQLite file holds everything without its journal', async () => {
  const [file, copy] = ['a.db', 'b.db'].map((name) => path.join(folderWith({}), name));
  const site = await siteAt(`sqlite:${file}`);
  await call(site, 'db', 'put', 'a.txt', 'A');
  await site.close();
  copyFileSync(file, copy);
  expect(await call(await siteAt(`sqlite:${copy}`), 'db', 'get', 'a.txt')).toBe('A');
});

test.for(['SQLite', 'PostgreSQL'])(
  'in %s, columns count by position, 0 is 1970, and a delete may return rows',
  async (kind, context) => {
    const table = "CREATE TABLE t (path text, body text, changed bigint); INSERT INTO t VALUES ('a.txt', 'A', 0)";
    const { url } = kind === 'SQLite' ? sqliteWith(table) : await postgresWith(context, table);
    const site = await siteAt(url, {
      content: 'SELECT body, path AS "1", path AS body FROM t WHERE path = ?',
      'last-modified': 'SELECT changed FROM t WHERE path = ?',
      delete: 'DELETE FROM t WHERE path = ? RETURNING path',
    });
    expect(await call(site, 'db', 'get', 'a.txt')).toBe('A');
    expect((await call(site, 'db', 'entry', 'a.txt')).lastModified).toMatch(/^1970/);
    expect([await call(site, 'db', 'remove', 'a.txt'), await call(site, 'db', 'exists', 'a.txt')]).toEqual([
      true,
      false,
    ]);
  },
);

test('a path that suits no PostgreSQL column is missing, and costs no connection', async (context) => {
  const { url, run } = await postgresWith(context, "CREATE TABLE t AS SELECT date '2020-01-02' AS day, 'A' AS body");
  const site = await siteAt(url, { content: 'SELECT body FROM t WHERE day = ?', paths: 'SELECT 1; SELECT 2' });
  expect(await call(site, 'db', 'exists', '2020-01-02')).toBe(true);
  const before = await run(CONNECTIONS);
  for (const day of ['soon', '2020-13-45']) expect(await call(site, 'db', 'exists', day)).toBe(false);
  expect(await run(CONNECTIONS)).toEqual(before);
  expect((await send(site, 'db', 'list')).status).toBe(500);
  expect(site.logText).toMatch(/config\.xml:2:\d+ .*multiple commands/);
});

test('currentSchema may be a list with spaces', async (context) => {
  const { url } = await postgresWith(context, "CREATE SCHEMA shop; CREATE TABLE shop.t AS SELECT 'A' AS body");
  const site = await siteAt(`${url}?currentSchema=public, shop`, { content: 'SELECT body FROM t' });
  expect(await call(site, 'db', 'get', 'a.txt')).toBe('A');
});

test('a connection killed in mid-transaction gives 503 and stores nothing', async (context) => {
  const { url, run } = await postgresWith(context);
  const site = await siteAt(url);
  await call(site, 'db', 'put', 'a.txt', 'A');
  await run(`CREATE FUNCTION die() RETURNS trigger LANGUAGE plpgsql
      AS 'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(1); RETURN NEW; END';
    CREATE TRIGGER die AFTER INSERT ON pagewright_content FOR EACH ROW WHEN (NEW.body = 'fatal') EXECUTE FUNCTION die()`);
  expect((await send(site, 'db', 'put', 'b.txt', 'fatal')).status).toBe(503);
  expect(await run('SELECT revision FROM pagewright_revisions')).toEqual([{ revision: '1' }]);
  expect(await call(site, 'db', 'list')).toEqual(['a.txt']);
});

test('a database that has become read-only refuses writes with 503, and is still read', async (context) => {
  const { url, run, name } = await postgresWith(context);
  await call(await siteAt(url), 'db', 'put', 'a.txt', 'A');
  await run(`ALTER DATABASE ${name} SET default_transaction_read_only = on`);
  const site = await siteAt(url);
  expect([(await send(site, 'db', 'put', 'a.txt', 'B')).status, await call(site, 'db', 'get', 'a.txt')]).toEqual([
    503,
    'A',
  ]);
});

test('a machine that is cut off in mid-transaction does not lock the others out', async (context) => {
  const { url, server } = await postgresWith(context);
  // Passes everything on until the COMMIT, then nothing more, not even that the connection has closed.
  const link = net.createServer((near) => {
    const far = net.connect(server.port, '127.0.0.1').on('error', () => {});
    onTestFinished(() => void far.destroy());
    let isCut = false;
    near.on('error', () => {}).on('data', (chunk) => (isCut ||= chunk.includes('COMMIT\0')) || far.write(chunk));
    far.on('data', (chunk) => isCut || near.write(chunk));
  });
  await once(link.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void link.close());
  const [lost, other] = [await siteAt(url.replace(`:${server.port}/`, `:${link.address().port}/`)), await siteAt(url)];
  await call(other, 'db', 'put', 'a.txt', 'A');
  expect((await send(lost, 'db', 'put', 'b.txt', 'B')).status).toBe(503);
  await expect.poll(async () => (await send(other, 'db', 'put', 'c.txt', 'C')).status, SOON).toBe(200);
  expect(await call(other, 'db', 'list')).toEqual(['a.txt', 'c.txt']);
});
