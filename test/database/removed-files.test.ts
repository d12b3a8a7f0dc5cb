import fs, { copyFileSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SqliteConnection } from '../../src/database/sqlite.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, serveFolder, siteWith } from '../support/site.js';

function notesIn(file: string) {
  const connection = new SqliteConnection(file);
  onTestFinished(() => connection.close());
  const write = (sql: string) => connection.transact(() => connection.run(sql));
  write('CREATE TABLE IF NOT EXISTS notes (text)');
  return {
    connection,
    add: (text: string) => write(`INSERT INTO notes VALUES ('${text}')`),
    all: () => connection.rows('SELECT text FROM notes').flat(),
  };
}

test.each(['', 'a.db', 'a.db-wal', 'a.db-shm'])(
  'a write is refused once data/%s is gone, and a copy is saved',
  (name) => {
    const data = path.join(folderWith({}), 'data');
    const notes = notesIn(path.join(data, 'a.db'));
    notes.add('first');
    rmSync(path.join(data, name), { recursive: true });
    for (const text of ['second', 'third']) expect(() => notes.add(text)).toThrow('was removed or replaced');
    const copies = readdirSync(data).filter((it) => it.includes('rescued'));
    expect(copies.map((copy) => notesIn(path.join(data, copy)).all())).toEqual([['first']]);
  },
);

test('a removed database is saved at the stop, if no write came first', () => {
  const data = path.join(folderWith({}), 'data');
  const connection = new SqliteConnection(path.join(data, 'a.db'));
  connection.transact(() => connection.run("CREATE TABLE notes AS SELECT 'first' AS text"));
  rmSync(data, { recursive: true });
  connection.close();
  expect(readdirSync(data).map((copy) => notesIn(path.join(data, copy)).all())).toEqual([['first']]);
});

test('a write during which the file goes is not acknowledged', () => {
  const file = path.join(folderWith({}), 'a.db');
  const { connection } = notesIn(file);
  expect(() => connection.transact(() => rmSync(file))).toThrow('was removed or replaced');
});

test('a backup that is moved into place is not mixed with the log of the file it replaced', () => {
  const at = (name: string) => path.join(folder, name);
  const folder = folderWith({});
  const backup = new SqliteConnection(at('backup.db'));
  backup.transact(() => backup.run("CREATE TABLE notes AS SELECT 'restored' AS text"));
  backup.close();
  const live = new SqliteConnection(at('a.db'));
  live.transact(() => live.run("CREATE TABLE notes AS SELECT 'live' AS text"));
  copyFileSync(at('backup.db'), at('next'));
  renameSync(at('next'), at('a.db'));
  live.close();
  expect(notesIn(at('a.db')).all()).toEqual(['restored']);
});

const action = (statement: string) =>
  `export const allow = ['GET']; export default async ({ session, site }) => { ${statement}; };`;
const DOG = {
  ...pageWith('$!session.getAttribute("dog")'),
  'actions/Set.ts': action(`session.setAttribute('dog', 'Rex')`),
};

test('content is refused after data/ is removed', async () => {
  const site = await siteWith({
    ...DOG,
    ...configWith('<repository name="book" type="sql"><write-allowed>true</write-allowed></repository>'),
    'actions/Put.ts': action(`await site.getRepository('book').put('a.txt', 'A')`),
  });
  expect((await site.get('/?action=Put')).status).toBe(200);
  site.remove('data');
  expect((await site.get('/?action=Put')).status).toBe(503);
  expect(site.logText).toContain('content.sqlite.rescued-');
});

test.each(['data', 'data/sessions.db'])('a session begun after %s is removed is shared, and lasts', async (name) => {
  const site = await siteWith(DOG);
  const other = await serveFolder(site.folder);
  for (const each of [site, other]) await each.visitor().get('/?action=Set');
  site.remove(name);
  expect((await site.get('/?action=Set')).status).toBe(200);
  const cookie = `pagewright_session=${site.cookies.get('pagewright_session')}`;
  expect(await other.text('/', { cookie })).toBe('Rex');
  await Promise.all([site.close(), other.close()]);
  expect(await (await serveFolder(site.folder)).text('/', { cookie })).toBe('Rex');
});

test.each([
  [true, 503],
  [false, 200],
])('with a data root that cannot be written and production %s, a new session gets %i', async (production, status) => {
  // Root may write anywhere, so a folder's permissions would show nothing.
  const access = vi.spyOn(fs, 'accessSync').mockImplementation((_file, mode) => {
    if (mode === fs.constants.W_OK) throw new Error('EROFS');
  });
  syncBuiltinESMExports();
  const site = await siteWith(DOG, { production }).finally(() => {
    access.mockRestore();
    syncBuiltinESMExports();
  });
  expect((await site.get('/')).status).toBe(200);
  expect((await site.get('/?action=Set')).status).toBe(status);
  expect(site.cookies.size).toBe(production ? 0 : 1);
});
