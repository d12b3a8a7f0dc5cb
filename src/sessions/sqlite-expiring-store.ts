/* eslint-disable @typescript-eslint/require-await -- the interface is async because Redis is */
import { existsSync } from 'node:fs';
import type { SqliteConnection } from '../database/sqlite.js';
import type { Count, ExpiringStore } from './session-store.js';
import { SessionDatabase } from './sqlite-database.js';

/** The format's version is in the table's name, since nothing here lasts long enough to need migrating. */
const TABLE = 'expiring_1';
const SCHEMA = [
  `CREATE TABLE IF NOT EXISTS ${TABLE} (key TEXT PRIMARY KEY, value NOT NULL, expires INTEGER NOT NULL)`,
  `CREATE INDEX IF NOT EXISTS ${TABLE}_by_expiry ON ${TABLE} (expires)`,
];
const INCREMENT = `INSERT INTO ${TABLE} VALUES (?, ?, ?)
  ON CONFLICT DO UPDATE SET value = value + excluded.value RETURNING value, expires`;

export class SqliteExpiringStore implements ExpiringStore {
  readonly #database: SessionDatabase;

  constructor(
    private readonly file: string,
    private readonly digest: (key: string) => string,
  ) {
    this.#database = SessionDatabase.shortLived(file, SCHEMA);
  }

  async increment(key: string, milliseconds: number, by: number): Promise<Count> {
    return this.#change((connection, now) => {
      const [count, expires] = connection.rows(INCREMENT, [this.digest(key), by, now + milliseconds])[0] ?? [];
      return { count: Number(count), millisecondsLeft: Number(expires) - now };
    });
  }

  async get(key: string): Promise<Buffer | undefined> {
    const sql = `SELECT value FROM ${TABLE} WHERE key = ?`;
    const [row] = this.#change((connection) => connection.rows(sql, [this.digest(key)]));
    return row && Buffer.from(row[0] as ArrayBuffer);
  }

  async set(key: string, value: Buffer, milliseconds: number): Promise<void> {
    const sql = `INSERT OR REPLACE INTO ${TABLE} VALUES (?, ?, ?)`;
    this.#change((connection, now) => connection.run(sql, [this.digest(key), value, now + milliseconds]));
  }

  async remove(key: string): Promise<void> {
    if (!existsSync(this.file)) return;
    this.#change((connection) => connection.run(`DELETE FROM ${TABLE} WHERE key = ?`, [this.digest(key)]));
  }

  close(): void {
    this.#database.close();
  }

  /** `work` sees only values that have not expired. */
  #change<T>(work: (connection: SqliteConnection, now: number) => T): T {
    return this.#database.change((connection) => {
      const now = Date.now();
      connection.run(`DELETE FROM ${TABLE} WHERE expires <= ?`, [now]);
      return work(connection, now);
    });
  }
}
