import { existsSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openSqlite } from '../../src/database/sqlite.js';
import { numberPlaceholders } from '../../src/database/placeholders.js';
import { PostgresDatabase } from '../../src/database/postgres-database.js';
import { SqliteFile } from '../../src/database/sqlite-file.js';
import { TableStore } from '../../src/content/stores/sql/table-store.js';
import { folderWith } from '../support/folder.js';
import { postgresForFile } from '../support/postgres.js';
import { call, send, siteOver, WRITABLE } from './contract-site.js';

const postgres = postgresForFile();
const sql = (url, more = WRITABLE) => `<repository name="db" type="sql"><url>${url}</url>${more}</repository>`;

const DATABASES = {
  SQLite: async () => {
    const file = path.join(folderWith({}), 'test.sqlite');
    const run = (statements) => {
      const database = openSqlite(file);
      database.exec(statements);
      database.close();
    };
    return { url: `jdbc:sqlite:${file}`, run, open: () => new SqliteFile(file) };
  },
  PostgreSQL: async (context) => {
    const server = await postgres(context);
    const name = await server.createDatabase();
    const url = server.urlOf(name);
    return { url, server, name, run: (text) => server.query(name, text), open: () => new PostgresDatabase('db', url) };
  },
};

function storeIn(database, name = 'db') {
  const store = new TableStore(name, database);
  onTestFinished(() => store.close());
  return store;
}

describe.each(Object.entries(DATABASES))('%s', (_name, create) => {
  test("several connections create the tables at once and see each other's writes", async (context) => {
    const { open } = await create(context);
    const stores = Array.from({ length: 6 }, () => storeIn(open()));
    expect((await stores[0].versions()).size).toBe(0);
    await Promise.all(stores.map((store, index) => store.write(`${index}.txt`, 'x')));
    expect((await stores[0].versions()).size).toBe(6);
    await stores[1].remove('2.txt');
    expect((await stores[0].versions()).has('2.txt')).toBe(false);
    const other = storeIn(open(), 'other');
    expect([(await other.versions()).size, await other.read('1.txt')]).toEqual([0, undefined]);
  });

  test('with nothing changed, a listing costs one query and gives the same objects', async (context) => {
    const database = (await create(context)).open();
    const store = storeIn(database);
    await store.write('a.txt', 'x');
    const [versions, content] = [await store.versions(), await store.read('a.txt')];
    expect(await store.read('a.txt')).toBe(content);
    const [query, rows] = [database.query.bind(database), []];
    database.query = async (statement) => rows[rows.push(await query(statement)) - 1];
    expect(await store.versions()).toBe(versions);
    expect(rows.map(({ length }) => length)).toEqual([1]);
  });

  test("another connection's writes share commits, and only their rows are listed again", async (context) => {
    const { open, run } = await create(context);
    const [reading, writing] = [open(), open()];
    const [reader, writer] = [storeIn(reading), storeIn(writing)];
    const commits = vi.spyOn(writing, 'change');
    await writer.write('first.txt', 'x');
    await Promise.all(Array.from({ length: 60 }, (_, index) => writer.write(`${index}.txt`, 'x')));
    expect(commits.mock.calls.length).toBeLessThan(10);
    const changes = (await reader.versions()).follow();
    expect(changes()).toHaveLength(61);

    await Promise.all([writer.write('1.txt', 'y'), writer.remove('2.txt')]);
    const queries = vi.spyOn(reading, 'query');
    await reader.versions();
    expect(Object.fromEntries(changes())).toEqual({ '1.txt': true, '2.txt': false });
    expect(Math.max(...queries.mock.settledResults.map(({ value }) => value.length))).toBe(2);

    await run(
      "DELETE FROM pagewright_content WHERE path = '3.txt'; UPDATE pagewright_revisions SET revision = revision + 1",
    );
    await writer.write('4.txt', 'y');
    await reader.versions();
    expect(Object.fromEntries(changes())).toEqual({ '3.txt': false, '4.txt': true });
  });

  test('an update that has lost its lock does not undo the write that took it over', async (context) => {
    const { open, run } = await create(context);
    const [stalled, other] = [storeIn(open()), storeIn(open())];
    const update = stalled.update('a.txt', async () => {
      await run('UPDATE pagewright_locks SET expires = 0');
      await other.write('a.txt', 'theirs');
      return 'mine';
    });
    await expect(update).rejects.toMatchObject({ code: 'content-changed' });
    expect((await other.read('a.txt')).source.text).toBe('theirs');
  });

  test('any text and path come back as they were written', async (context) => {
    const store = storeIn((await create(context)).open());
    const unit = fc.constantFrom('\0', '\x10', '0000', '\ud83c', '\udf3b', '\ufeff', "'", '\\', '?', '$1', 'é', '\r\n');
    const text = fc.string({ unit });
    const roundTrip = fc.asyncProperty(text, text, async (name, body) => {
      await store.write(name, body);
      expect((await store.read(name)).source.text).toBe(body);
      expect((await store.versions()).has(name)).toBe(true);
    });
    await fc.assert(roundTrip, { seed: 5, numRuns: 40 });
  });

  test('tables from a later release are refused', async (context) => {
    const { open, run } = await create(context);
    await storeIn(open()).write('a.txt', 'x');
    await run('UPDATE pagewright_schema SET version = 3');
    await expect(storeIn(open()).read('a.txt')).rejects.toMatchObject({ code: 'data-too-new' });
    await expect(storeIn(open()).write('a.txt', 'y')).rejects.toMatchObject({ code: 'data-too-new' });
  });

  test("DBRepository reads an existing table by the site's own queries", async (context) => {
    const { url, run, server, name } = await create(context);
    await run(`CREATE TABLE content (id int, path varchar(255), body text, changed timestamp, last_seen bigint);
      INSERT INTO content VALUES (1, '/a.txt', 'A', '2020-01-02 12:00:00', 0), (2, 'b.txt', 'B', '2021-01-02 12:00:00', 0)`);
    const connection = server
      ? `<driver>org.postgresql.Driver</driver><url>jdbc:postgresql://127.0.0.1:${server.port}/${name}</url>
         <username>${server.user}</username><password>${server.password}</password>`
      : `<url>${url}</url>`;
    const site = await siteOver(`
      <repository name="db" classname="org.jpublish.repository.db.DBRepository">${connection}
        <content-query>select body /* which? */ from content where path = ? and body != '?' -- or?</content-query>
        <last-modified-query>select changed from content where path = ?</last-modified-query>
        <paths-query>select * from content where path like ?</paths-query>
        <delete-query>delete from content where path = ?</delete-query>${WRITABLE}
      </repository>
      <repository name="ids" type="sql">${connection}
        <content-query>select body from content where id = ?</content-query>
      </repository>`);
    expect([await call(site, 'db', 'get', 'a.txt'), await call(site, 'db', 'get', '/b.txt')]).toEqual(['A', 'B']);
    expect((await call(site, 'db', 'entry', 'a.txt')).lastModified).toMatch(/^2020-01-0/);
    expect(await call(site, 'db', 'exists', "x' or '1'='1")).toBe(false);
    expect([await call(site, 'ids', 'exists', '2'), await call(site, 'ids', 'exists', 'x')]).toEqual([true, false]);
    expect(await call(site, 'db', 'list')).toHaveLength(2);
    await run("UPDATE content SET body = 'zebra', changed = '2022-01-02 12:00:00' WHERE id = 2");
    expect(await call(site, 'db', 'find', { search: 'zebra' })).toEqual([expect.stringContaining('b.txt')]);
    expect(await call(site, 'db', 'remove', 'a.txt')).toBe(true);
    expect(await call(site, 'db', 'list')).toHaveLength(1);
  });

  test('a wrong query is reported at its line, without the password beside it', async (context) => {
    const { url, run } = await create(context);
    await run('CREATE TABLE content (path text)');
    const site = await siteOver(sql(url, '<content-query>select nope from content where path = ?</content-query>'));
    const { status, body } = await send(site, 'db', 'get', 'a.txt');
    expect(status).toBe(500);
    expect(site.logText).toMatch(/config\.xml:2:\d+ .*nope/);
    expect(body + site.logText).not.toContain('hush');
  });
});

test('reading creates no SQLite file, and the first write makes one under data/', async () => {
  const site = await siteOver(sql(''));
  const file = path.join(site.folder, 'data/content.sqlite');
  expect([await call(site, 'db', 'list'), await call(site, 'db', 'remove', 'a.txt')]).toEqual([[], false]);
  expect(existsSync(file)).toBe(false);
  await call(site, 'db', 'put', 'a.txt', 'A');
  expect(existsSync(file)).toBe(true);
});

test.for(['stop', 'freeze'])('after a %s of PostgreSQL pages get 503, and then recover', async (fault, context) => {
  const { url, server } = await DATABASES.PostgreSQL(context);
  const site = await siteOver(sql(url));
  await call(site, 'db', 'put', 'a.txt', 'A');
  await server[fault]();
  const replies = await Promise.all(
    Array.from({ length: 24 }, (_, index) => send(site, 'db', index % 2 ? 'get' : 'put', 'a.txt', 'B')),
  );
  expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([503]));
  expect(JSON.stringify([replies.map(({ body }) => body), site.log])).not.toContain(server.password);
  expect(await call(site, 'content', 'exists', 'a.txt')).toBe(false);
  server.thaw();
  await server.start();
  await expect.poll(() => call(site, 'db', 'get', 'a.txt'), { timeout: 10_000 }).toBe('A');
});

test('a large PostgreSQL repository is indexed, and closing the site ends its connections', async (context) => {
  const { url, run, server, name } = await DATABASES.PostgreSQL(context);
  const site = await siteOver(sql(url));
  await call(site, 'db', 'put', 'a.txt', 'A');
  await run(`INSERT INTO pagewright_content SELECT 'db', n || '.txt', 'word' || n, 1, 1 FROM generate_series(1, 3000) n;
    UPDATE pagewright_revisions SET revision = revision + 1`);
  expect(await call(site, 'db', 'find', { search: 'word2999' })).toHaveLength(1);
  expect(await call(site, 'db', 'list')).toHaveLength(3001);
  const connections = () => server.query('postgres', 'SELECT 1 FROM pg_stat_activity WHERE datname = $1', [name]);
  expect(await connections()).not.toEqual([]);
  await site.close();
  await expect.poll(connections).toEqual([]);
});

test.for(['jdbc:mysql://me:hush@127.0.0.1/db', 'postgres://me:12/hush@127.0.0.1/db'])(
  'the URL %s is refused at its line, without its password',
  async (url) => {
    const error = await siteOver(sql(url)).catch((thrown) => thrown);
    expect(error.report).toMatch(/config\.xml:2:\d+ .*must be a postgres/);
    expect(error.report).not.toContain('hush');
  },
);

test('only question marks outside quotes and comments are placeholders', () => {
  const hidden = ["'?'", "'a''?'", "E'\\'?'", '"?"', '$$?$$', '$a$ $$ ? $a$', '-- ?\n', '/* /* ? */ ? */', "date'\\'"];
  const property = fc.property(fc.array(fc.constantFrom('?', ...hidden)), (parts) => {
    let count = 0;
    const text = parts.map((part) => (part === '?' ? `$${++count}` : part)).join(' ');
    expect(numberPlaceholders(parts.join(' '))).toEqual({ text, count });
  });
  fc.assert(property, { seed: 5 });
  expect(numberPlaceholders('data ?? ?').text).toBe('data ? $1');
});
