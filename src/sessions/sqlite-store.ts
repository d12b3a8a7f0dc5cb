import { existsSync } from 'node:fs';
import type { Secret } from '../core/secret.js';
import { SiteError } from '../core/site-error.js';
import { openSqlite, type SqliteDatabase } from '../core/sqlite.js';
import type { SessionStore, StoredSession } from './session-store.js';

const SCHEMA_VERSION = 1;
const SWEPT_AT_ONCE = 100;

type Statement = ReturnType<SqliteDatabase['prepare']>;

/** Rows are keyed by a signature of the id, so a copy of the file logs nobody in. */
export class SqliteSessionStore implements SessionStore {
  readonly isRemote = false;
  #database: SqliteDatabase | undefined;
  readonly #statements = new Map<string, Statement>();

  constructor(
    private readonly file: string,
    private readonly secret: Secret,
  ) {}

  load(id: string): StoredSession | undefined {
    if (!this.#exists) return undefined;
    const select = this.#statement('SELECT data, expires FROM sessions WHERE key = ? AND expires > ?');
    const row = select.get([this.#keyOf(id), Date.now()]) as { data: Uint8Array; expires: number } | undefined;
    return row && { data: Buffer.from(row.data), expires: row.expires };
  }

  create(id: string, { data, expires }: StoredSession): void {
    this.#statement('INSERT INTO sessions VALUES (?, ?, ?)').run([this.#keyOf(id), data, expires]);
  }

  update(id: string, expires: number, data?: Buffer): void {
    const update = this.#statement('UPDATE sessions SET expires = ?, data = coalesce(?, data) WHERE key = ?');
    update.run([expires, data ?? null, this.#keyOf(id)]);
  }

  remove(id: string): void {
    this.#statement('DELETE FROM sessions WHERE key = ?').run([this.#keyOf(id)]);
  }

  sweep(): Buffer[] {
    if (!this.#exists) return [];
    const expired = `SELECT key FROM sessions WHERE expires <= ? LIMIT ${SWEPT_AT_ONCE}`;
    const rows = this.#statement(`DELETE FROM sessions WHERE key IN (${expired}) RETURNING data`).all([Date.now()]);
    return (rows as { data: ArrayBuffer }[]).map(({ data }) => Buffer.from(data));
  }

  close(): void {
    this.#statements.clear();
    this.#database?.close();
    this.#database = undefined;
  }

  get #exists(): boolean {
    return this.#database !== undefined || existsSync(this.file);
  }

  #keyOf(id: string): string {
    return this.secret.sign('session', id);
  }

  #statement(sql: string): Statement {
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, (statement = (this.#database ??= this.#open()).prepare(sql)));
    return statement;
  }

  #open(): SqliteDatabase {
    const database = openSqlite(this.file);
    const { user_version: version } = database.prepare('PRAGMA user_version').get() as { user_version: number };
    if (version > SCHEMA_VERSION) {
      database.close();
      throw new SiteError('data-too-new', `${this.file} was written by a later release of Pagewright`);
    }
    if (version === 0) {
      database.exec(`
        CREATE TABLE IF NOT EXISTS sessions (key TEXT PRIMARY KEY, data BLOB NOT NULL, expires INTEGER NOT NULL);
        CREATE INDEX IF NOT EXISTS sessions_by_expiry ON sessions (expires);
        PRAGMA user_version = ${SCHEMA_VERSION};`);
    }
    return database;
  }
}
