import path from 'node:path';
import { messageOf } from '../errors/site-error.js';
import { isLocked, SqliteConnection } from '../database/sqlite.js';
import type { Leases } from './session-locks.js';
import { storeUnavailable } from './session-store.js';

/** The format's version is in the table's name, since no lease needs migrating. */
const TABLE = 'leases_1';
const SCHEMA = `CREATE TABLE IF NOT EXISTS ${TABLE} (key TEXT PRIMARY KEY, owner TEXT NOT NULL, expires INTEGER NOT NULL)`;

/** Leases have a file of their own: they need not survive a power cut, so taking one does not wait for the disk. */
export class SqliteLeases implements Leases {
  #connection: SqliteConnection | undefined;

  constructor(
    private readonly file: string,
    private readonly keyOf: (id: string) => string,
  ) {}

  take(id: string, owner: string, milliseconds: number): boolean {
    return this.#change((connection) => {
      const now = Date.now();
      connection.run(`DELETE FROM ${TABLE} WHERE expires <= ?`, [now]);
      return connection.run(`INSERT OR IGNORE INTO ${TABLE} VALUES (?, ?, ?)`, [
        this.keyOf(id),
        owner,
        now + milliseconds,
      ]);
    });
  }

  extend(id: string, owner: string, milliseconds: number): boolean {
    const sql = `UPDATE ${TABLE} SET expires = ? WHERE key = ? AND owner = ?`;
    return this.#change((connection) => connection.run(sql, [Date.now() + milliseconds, this.keyOf(id), owner]));
  }

  release(id: string, owner: string): void {
    const sql = `DELETE FROM ${TABLE} WHERE key = ? AND owner = ?`;
    this.#change((connection) => connection.run(sql, [this.keyOf(id), owner]));
  }

  close(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }

  /** Whether `work` changed a row. */
  #change(work: (connection: SqliteConnection) => number): boolean {
    try {
      const connection = (this.#connection ??= this.#open());
      return connection.transact(() => work(connection)) > 0;
    } catch (error) {
      throw isLocked(error) ? storeUnavailable(path.basename(this.file), messageOf(error)) : error;
    }
  }

  #open(): SqliteConnection {
    const connection = new SqliteConnection(this.file);
    try {
      connection.run('PRAGMA synchronous = NORMAL');
      connection.transact(() => connection.run(SCHEMA));
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }
}
