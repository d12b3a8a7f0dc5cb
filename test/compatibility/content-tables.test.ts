import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { PostgresDatabase } from '../../src/database/postgres-database.js';
import { SqliteFile } from '../../src/database/sqlite-file.js';
import { TableStore } from '../../src/content/stores/sql/table-store.js';
import { folderWith, project } from '../support/folder.js';
import { postgresForFile } from '../support/postgres.js';

const postgres = postgresForFile();
const fixture = (name) => path.join(project, 'test/fixtures', name);
const BYTES = Buffer.from([0, 255, 16, 200]);

const DATABASES = {
  SQLite: async (version) => {
    const folder = folderWith({});
    cpSync(fixture(version === 1 ? 'stored-v1/stored' : 'stored-content-v2'), folder, { recursive: true });
    return () => new SqliteFile(path.join(folder, 'content.sqlite'));
  },
  PostgreSQL: async (version, context) => {
    const server = await postgres(context);
    const name = await server.createDatabase();
    const dump = fixture(version === 1 ? 'stored-v1-postgres/dump.sql' : 'stored-content-v2/dump.sql');
    await server.query(name, readFileSync(dump, 'utf8'));
    return () => new PostgresDatabase('book', server.urlOf(name));
  },
};

function storeIn(database) {
  onTestFinished(() => database.close());
  return new TableStore('book', database);
}

describe.each(Object.entries(DATABASES))('%s', (_name, restore) => {
  test('version 1 is read as it is, and two first writes upgrade it once and lose nothing', async (context) => {
    const open = await restore(1, context);
    const database = open();
    const [reader, ...writers] = [database, open(), open()].map(storeIn);
    const version = async () =>
      Number((await database.query(['SELECT version FROM pagewright_schema']))[0].get('version'));
    const paths = [...(await reader.versions()).keys()];
    const contents = () => Promise.all(paths.map((name) => storeIn(open()).read(name)));
    const before = await contents();
    expect([await version(), (await reader.read('notes/é.md')).source.text]).toEqual([
      1,
      expect.stringContaining('brûlée'),
    ]);

    await Promise.all([writers[0].writeBytes('a.zip', BYTES), writers[1].update('b.txt', async () => 'B')]);
    expect([await version(), await contents(), await reader.readFile('a.zip')]).toEqual([2, before, BYTES]);
    expect([...(await reader.versions()).keys()].sort()).toEqual([...paths, 'a.zip', 'b.txt'].sort());
  });

  test('version 2 opens whole, and can be added to', async (context) => {
    const store = storeIn((await restore(2, context))());
    expect([...(await store.versions()).keys()]).toEqual(['a.zip', 'notes/é.md']);
    expect(await store.readFile('a.zip')).toEqual(BYTES);
    await store.update('notes/é.md', async (stored) => `${stored.source.text}!`);
    expect((await store.read('notes/é.md')).source.text).toBe('---\ntitle: Crème\n---\nbrûlée!');
  });
});
