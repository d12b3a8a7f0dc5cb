/* eslint-disable @typescript-eslint/require-await -- the interface is async because Redis is */
import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Secret } from './secret.js';
import { SiteError } from '../errors/site-error.js';
import { memoize } from '../lazy/memoize.js';
import type { SqliteConnection } from '../database/sqlite.js';
import { SWEPT_AT_ONCE, type SessionStore, type StoredSession } from './session-store.js';
import type { Leases } from './session-locks.js';
import { SessionDatabase } from './sqlite-database.js';
import { SqliteExpiringStore } from './sqlite-expiring-store.js';
import { SqliteSessionCache } from './sqlite-session-cache.js';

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
  readonly expiring: SqliteExpiringStore;
  readonly #database: SessionDatabase;
  readonly #cache: SqliteSessionCache;
  readonly #keyOf: (id: string) => string;

  constructor(
    private readonly file: string,
    private readonly secret: Secret,
  ) {
    const sign = (text: string): string => secret.sign('session', text);
    this.#keyOf = memoize(sign);
    this.#database = new SessionDatabase(file, (connection) => this.#setUp(connection));
    this.#cache = new SqliteSessionCache(this.#database, (id) => this.loadSync(id));
    this.expiring = new SqliteExpiringStore(path.join(path.dirname(file), 'throttles.db'), sign);
    this.leases = new SqliteLeases(path.join(path.dirname(file), 'session-locks.db'), this.#keyOf);
  }

  load(id: string): Promise<StoredSession | undefined> {
    return this.#cache.get(id);
  }

  loadSync(id: string): StoredSession | undefined {
    const row = this.#database.firstRow(LOAD, () => [this.#keyOf(id), Date.now()]);
    return row && { data: row[0] as Buffer, expires: row[1] as number };
  }

  async create(id: string, { data, expires }: StoredSession): Promise<void> {
    this.#write(id, 'INSERT INTO sessions VALUES (?, ?, ?)', [this.#keyOf(id), data, expires]);
  }

  async replace(id: string, expected: Buffer, next?: StoredSession): Promise<boolean> {
    const [where, values] = ['WHERE key = ? AND data = ?', [this.#keyOf(id), expected]];
    if (!next) return this.#write(id, `DELETE FROM sessions ${where}`, values) > 0;
    return (
      this.#write(id, `UPDATE sessions SET expires = ?, data = ? ${where}`, [next.expires, next.data, ...values]) > 0
    );
  }

  async remove(id: string): Promise<void> {
    this.#write(id, 'DELETE FROM sessions WHERE key = ?', [this.#keyOf(id)]);
  }

  async sweep(): Promise<Buffer[]> {
    if (!existsSync(this.file)) return [];
    const rows = this.#database.change((connection) => connection.rows(SWEEP, [Date.now()]));
    return rows.map(([data]) => Buffer.from(data as ArrayBuffer));
  }

  async close(): Promise<void> {
    this.leases.close();
    this.expiring.close();
    this.#database.close();
  }

  #write(id: string, sql: string, values: unknown[]): number {
    this.#cache.forget(id);
    return this.#database.change((connection) => connection.run(sql, values));
  }

  #setUp(connection: SqliteConnection): void {
    this.secret.keep();
    const version = Number(connection.rows('PRAGMA user_version')[0]?.[0]);
    if (version > SCHEMA_VERSION) {
      throw new SiteError('data-too-new', `${this.file} was written by a later release of Pagewright`);
    }
    if (version === 0) connection.transact(() => SCHEMA.forEach((sql) => connection.run(sql)));
  }
}

/** The format's version is in the table's name, since no lease needs migrating. */
const LEASE_TABLE = 'leases_1';
const LEASE_SCHEMA = `CREATE TABLE IF NOT EXISTS ${LEASE_TABLE}
  (key TEXT PRIMARY KEY, owner TEXT NOT NULL, expires INTEGER NOT NULL) WITHOUT ROWID`;

class SqliteLeases implements Leases {
  readonly #database: SessionDatabase;

  constructor(
    file: string,
    private readonly keyOf: (id: string) => string,
  ) {
    this.#database = SessionDatabase.shortLived(file, [LEASE_SCHEMA]);
  }

  async take(id: string, owner: string, milliseconds: number): Promise<boolean> {
    return this.#change((connection) => {
      const now = Date.now();
      connection.run(`DELETE FROM ${LEASE_TABLE} WHERE expires <= ?`, [now]);
      return connection.run(`INSERT OR IGNORE INTO ${LEASE_TABLE} VALUES (?, ?, ?)`, [
        this.keyOf(id),
        owner,
        now + milliseconds,
      ]);
    });
  }

  async extend(id: string, owner: string, milliseconds: number): Promise<boolean> {
    const sql = `UPDATE ${LEASE_TABLE} SET expires = ? WHERE key = ? AND owner = ?`;
    return this.#change((connection) => connection.run(sql, [Date.now() + milliseconds, this.keyOf(id), owner]));
  }

  async release(id: string, owner: string): Promise<void> {
    const sql = `DELETE FROM ${LEASE_TABLE} WHERE key = ? AND owner = ?`;
    this.#change((connection) => connection.run(sql, [this.keyOf(id), owner]));
  }

  close(): void {
    this.#database.close();
  }

  /** Whether `work` changed a row. */
  #change(work: (connection: SqliteConnection) => number): boolean {
    return this.#database.change(work) > 0;
  }
}
