// Pagewright's own tables: their versions, and the transactions that change them.
import type { Transaction } from '../../../database/database.js';
import { CREATE_SCHEMA_TABLE } from '../../../database/schema-version.js';

export const SCHEMA_VERSION = 2;

/** The statements that lead to each version from the one before. */
const MIGRATIONS = [
  [
    `CREATE TABLE IF NOT EXISTS pagewright_content (repository TEXT NOT NULL, path TEXT NOT NULL, body TEXT NOT NULL,
       modified BIGINT NOT NULL, revision BIGINT NOT NULL, PRIMARY KEY (repository, path))`,
    'CREATE TABLE IF NOT EXISTS pagewright_revisions (repository TEXT PRIMARY KEY, revision BIGINT NOT NULL)',
  ],
  [
    'ALTER TABLE pagewright_content ADD COLUMN bytes BYTEA',
    `CREATE TABLE IF NOT EXISTS pagewright_changes (repository TEXT NOT NULL, revision BIGINT NOT NULL,
       path TEXT NOT NULL, PRIMARY KEY (repository, revision))`,
    `CREATE TABLE IF NOT EXISTS pagewright_locks (repository TEXT NOT NULL, path TEXT NOT NULL, owner TEXT NOT NULL,
       expires BIGINT NOT NULL, PRIMARY KEY (repository, path))`,
  ],
];

/** Creates the tables, or brings them up to date. */
export function* migrate(): Transaction<void> {
  yield CREATE_SCHEMA_TABLE;
  yield ["INSERT INTO pagewright_schema VALUES ('content', 0) ON CONFLICT DO NOTHING"];
  for (const [from, statements] of MIGRATIONS.entries()) {
    if (yield ["UPDATE pagewright_schema SET version = version + 1 WHERE name = 'content' AND version = ?", from])
      for (const sql of statements) yield [sql];
  }
}

/** A reader that is further behind lists everything again. */
const KEPT_CHANGES = 10_000;
/** How long the lock of a process that has died stays in force. */
export const LOCK_MILLISECONDS = 4000;

const AT_PATH = 'WHERE repository = ? AND path = ?';
export const REVISION = 'SELECT revision FROM pagewright_revisions WHERE repository = ?';
const NEXT_REVISION = `UPDATE pagewright_revisions SET revision = revision + 1
  WHERE repository = ? AND NOT EXISTS (SELECT 1 FROM pagewright_locks ${AT_PATH})`;
const UPSERT = `INSERT INTO pagewright_content (repository, path, body, bytes, modified, revision)
  VALUES (?, ?, ?, ?, ?, (${REVISION})) ON CONFLICT (repository, path) DO UPDATE
  SET body = excluded.body, bytes = excluded.bytes, modified = excluded.modified, revision = excluded.revision`;

/** One path of one repository. Paths and texts are in their stored form. */
export type Key = readonly [repository: string, path: string];

/** Starts every transaction. The row lock puts writers in line, so that revisions become visible in order. */
export function* begin(repository: string): Transaction<void> {
  yield [
    'INSERT INTO pagewright_revisions VALUES (?, 0) ON CONFLICT (repository) DO UPDATE SET repository = ?',
    repository,
    repository,
  ];
  yield [
    `DELETE FROM pagewright_changes WHERE repository = ? AND revision <= (${REVISION}) - ${KEPT_CHANGES}`,
    repository,
    repository,
  ];
}

/** Null removes the row. Gives whether a row was changed, or `locked` if nothing was done. */
export function* write(key: Key, content: string | Buffer | null): Transaction<boolean | 'locked'> {
  const [repository, path] = key;
  if (!(yield [NEXT_REVISION, repository, ...key])) return 'locked';
  yield [`INSERT INTO pagewright_changes VALUES (?, (${REVISION}), ?)`, repository, repository, path];
  if (content === null) return (yield [`DELETE FROM pagewright_content ${AT_PATH}`, ...key]) > 0;
  const [body, bytes] = typeof content === 'string' ? [content, null] : ['', content];
  return (yield [UPSERT, ...key, body, bytes, Date.now(), repository]) > 0;
}

/** Takes a lock that is free or has expired. */
export function* lock(key: Key, owner: string): Transaction<boolean> {
  const now = Date.now();
  const sql = `INSERT INTO pagewright_locks VALUES (?, ?, ?, ?) ON CONFLICT (repository, path)
    DO UPDATE SET owner = excluded.owner, expires = excluded.expires WHERE pagewright_locks.expires < ?`;
  return (yield [sql, ...key, owner, now + LOCK_MILLISECONDS, now]) > 0;
}

export function* extendLock(key: Key, owner: string): Transaction<void> {
  yield [
    `UPDATE pagewright_locks SET expires = ? ${AT_PATH} AND owner = ?`,
    Date.now() + LOCK_MILLISECONDS,
    ...key,
    owner,
  ];
}

/** Writes only if the lock is still this owner's, so a stalled process or a wrong clock cannot undo another's write. */
export function* unlock(key: Key, owner: string, content?: string | Buffer | null): Transaction<boolean | 'locked'> {
  const wasHeld = yield [`DELETE FROM pagewright_locks ${AT_PATH} AND owner = ?`, ...key, owner];
  if (content === undefined) return false;
  return wasHeld ? yield* write(key, content) : 'locked';
}
