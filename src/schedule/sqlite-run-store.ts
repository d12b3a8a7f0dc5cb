/* eslint-disable @typescript-eslint/require-await -- the interface is async because Redis is */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { DisposableDatabase, inodeOf, isLocked, openSqlite, type SqliteConnection } from '../database/sqlite.js';
import { WRONG_CLOCK_MILLISECONDS, type RunStore, type Unlock } from './run-store.js';

/** The format's version is in the table's name, since no claim needs migrating. */
const TABLE = 'claims_1';
const SCHEMA = `CREATE TABLE IF NOT EXISTS ${TABLE} (name TEXT PRIMARY KEY, time INTEGER NOT NULL)`;
const CLAIM = `
  INSERT INTO ${TABLE} VALUES (?, ?) ON CONFLICT DO UPDATE SET time = excluded.time
  WHERE time NOT BETWEEN excluded.time AND excluded.time + ${WRONG_CLOCK_MILLISECONDS}`;

const RENEWAL_MILLISECONDS = 200;

/**
 * A lock is an open transaction on an empty database. The operating system ends it with the process, and unlike a
 * lease it depends neither on the clock nor on the event loop.
 */
function lockFile(file: string): { database: ReturnType<typeof openSqlite>; inode: string | undefined } | undefined {
  const database = openSqlite(file);
  try {
    // Long enough only for another process that is opening the file.
    database.exec('PRAGMA busy_timeout = 20; BEGIN IMMEDIATE');
  } catch (error) {
    database.close();
    if (isLocked(error)) return undefined;
    throw error;
  }
  return { database, inode: inodeOf(file) };
}

/** For the processes of one machine. */
export class SqliteRunStore implements RunStore {
  /** What ends each lock that this process holds. */
  readonly #locks = new Map<string, () => void>();
  readonly #database: DisposableDatabase;

  constructor(private readonly folder: string) {
    this.#database = new DisposableDatabase(path.join(folder, 'claims.db'), (connection) =>
      connection.transact(() => connection.run(SCHEMA)),
    );
  }

  async lastClaim(name: string): Promise<number | undefined> {
    if (!existsSync(this.#database.file)) return undefined;
    const [row] = this.#use((connection) => connection.rows(`SELECT time FROM ${TABLE} WHERE name = ?`, [name]));
    return row && Number(row[0]);
  }

  async claim(name: string, time: number): Promise<boolean> {
    return this.#use((connection) => connection.run(CLAIM, [name, time])) > 0;
  }

  /** A file that a deploy has removed keeps out nobody, so a run that is still going locks a new one, and is given time to. */
  async lock(name: string): Promise<Unlock | undefined> {
    const digest = createHash('sha256').update(name).digest('hex').slice(0, 16);
    const file = path.join(this.folder, `lock-${digest}.db`);
    if (!existsSync(file)) await new Promise((done) => setTimeout(done, 3 * RENEWAL_MILLISECONDS));
    let held = this.#locks.has(name) ? undefined : lockFile(file);
    if (!held) return undefined;
    const timer = setInterval(() => {
      if (held && inodeOf(file) === held.inode) return;
      held?.database.close();
      held = undefined;
      try {
        held = lockFile(file);
      } catch {
        // The folder may be in the middle of being replaced. The next turn tries again.
      }
    }, RENEWAL_MILLISECONDS).unref();
    this.#locks.set(name, () => {
      clearInterval(timer);
      held?.database.close();
    });
    return async () => this.#unlock(name);
  }

  async close(): Promise<void> {
    this.#database.close();
    for (const name of this.#locks.keys()) this.#unlock(name);
  }

  #unlock(name: string): void {
    this.#locks.get(name)?.();
    this.#locks.delete(name);
  }

  #use<T>(work: (connection: SqliteConnection) => T): T {
    const { connection } = this.#database;
    return connection.transact(() => work(connection));
  }
}
