import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Secret } from './secret.js';
import { messageOf, SiteError } from '../errors/site-error.js';
import { isLocked, SqliteConnection } from '../database/sqlite.js';
import { storeUnavailable, SWEPT_AT_ONCE, type SessionStore, type StoredSession } from './session-store.js';
import { SqliteLeases } from './sqlite-leases.js';

const SCHEMA_VERSION = 1;
const SCHEMA = [
  'CREATE TABLE IF NOT EXISTS sessions (key TEXT PRIMARY KEY, data BLOB NOT NULL, expires INTEGER NOT NULL)',
  'CREATE INDEX IF NOT EXISTS sessions_by_expiry ON sessions (expires)',
  `PRAGMA user_version = ${SCHEMA_VERSION}`,
];
const LOAD = 'SELECT data, expires FROM sessions WHERE key = ? AND expires > ?';
const EXPIRED = `SELECT key FROM sessions WHERE expires <= ? LIMIT ${SWEPT_AT_ONCE}`;
const SWEEP = `DELETE FROM sessions WHERE key IN (${EXPIRED}) RETURNING data`;

/** Rows are keyed by a signature of the id, so that a leaked file yields no valid cookies. */
export class SqliteSessionStore implements SessionStore {
  readonly isRemote = false;
  readonly leases: SqliteLeases;
  #connection: SqliteConnection | undefined;

  constructor(
    private readonly file: string,
    private readonly secret: Secret,
  ) {
    this.leases = new SqliteLeases(path.join(path.dirname(file), 'session-locks.db'), (id) => this.#keyOf(id));
  }

  load(id: string): StoredSession | undefined {
    if (!this.#exists) return undefined;
    const [row] = this.#use((connection) => connection.rows(LOAD, [this.#keyOf(id), Date.now()]));
    return row && { data: Buffer.from(row[0] as ArrayBuffer), expires: row[1] as number };
  }

  create(id: string, { data, expires }: StoredSession): void {
    this.#write('INSERT INTO sessions VALUES (?, ?, ?)', [this.#keyOf(id), data, expires]);
  }

  replace(id: string, expected: Buffer, next?: StoredSession): boolean {
    const [where, values] = ['WHERE key = ? AND data = ?', [this.#keyOf(id), expected]];
    if (!next) return this.#write(`DELETE FROM sessions ${where}`, values) > 0;
    return this.#write(`UPDATE sessions SET expires = ?, data = ? ${where}`, [next.expires, next.data, ...values]) > 0;
  }

  remove(id: string): void {
    this.#write('DELETE FROM sessions WHERE key = ?', [this.#keyOf(id)]);
  }

  sweep(): Buffer[] {
    if (!this.#exists) return [];
    const rows = this.#use((connection) => connection.transact(() => connection.rows(SWEEP, [Date.now()])));
    return rows.map(([data]) => Buffer.from(data as ArrayBuffer));
  }

  close(): void {
    this.leases.close();
    this.#connection?.close();
    this.#connection = undefined;
  }

  get #exists(): boolean {
    return this.#connection !== undefined || existsSync(this.file);
  }

  #keyOf(id: string): string {
    return this.secret.sign('session', id);
  }

  #write(sql: string, values: unknown[]): number {
    return this.#use((connection) => connection.transact(() => connection.run(sql, values)));
  }

  #use<T>(work: (connection: SqliteConnection) => T): T {
    try {
      return work((this.#connection ??= this.#open()));
    } catch (error) {
      throw isLocked(error) ? storeUnavailable(path.basename(this.file), messageOf(error)) : error;
    }
  }

  #open(): SqliteConnection {
    const connection = new SqliteConnection(this.file);
    try {
      const version = Number(connection.rows('PRAGMA user_version')[0]?.[0]);
      if (version > SCHEMA_VERSION) {
        throw new SiteError('data-too-new', `${this.file} was written by a later release of Pagewright`);
      }
      if (version === 0) connection.transact(() => SCHEMA.forEach((sql) => connection.run(sql)));
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }
}
