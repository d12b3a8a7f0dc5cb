import { existsSync } from 'node:fs';
import path from 'node:path';
import { messageOf, SiteError } from '../../../core/site-error.js';
import { openSqlite, type SqliteDatabase } from '../../../core/sqlite.js';
import type { Row, SqlDatabase, Statement } from './database.js';

type Prepared = ReturnType<SqliteDatabase['prepare']>;

/** Only `define` creates the file. */
export class SqliteFile implements SqlDatabase {
  #database: SqliteDatabase | undefined;
  readonly #prepared = new Map<string, Prepared>();

  constructor(private readonly file: string) {}

  async hasTable(name: string): Promise<boolean> {
    if (!this.#exists) return false;
    return (await this.query(["SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?", name])).length > 0;
  }

  query([sql, ...values]: Statement): Promise<Row[]> {
    return this.#use((database) => this.#prepare(database, sql).all(values) as Row[]);
  }

  change(statements: Statement[]): Promise<number> {
    return this.#use((database) => this.#transact(database, statements));
  }

  async define(statements: Statement[]): Promise<void> {
    await this.#use((database) => this.#transact(database, statements), { mayCreate: true });
  }

  close(): Promise<void> {
    this.#prepared.clear();
    this.#database?.close();
    this.#database = undefined;
    return Promise.resolve();
  }

  get #exists(): boolean {
    return this.#database !== undefined || existsSync(this.file);
  }

  #use<T>(work: (database: SqliteDatabase) => T, { mayCreate = false } = {}): Promise<T> {
    try {
      if (!mayCreate && !this.#exists) throw new Error('there is no such file');
      return Promise.resolve(work((this.#database ??= openSqlite(this.file))));
    } catch (error) {
      // A statement that failed may not have been reset.
      this.#prepared.clear();
      const message = `${path.basename(this.file)}: ${messageOf(error)}`;
      const isPassing = /^SQLITE_(BUSY|LOCKED|FULL)/.test(String((error as { code?: string }).code));
      return Promise.reject(
        isPassing
          ? new SiteError('repository-unavailable', message, { status: 503 })
          : new SiteError('sql-failed', message),
      );
    }
  }

  #transact(database: SqliteDatabase, statements: Statement[]): number {
    database.exec('BEGIN IMMEDIATE');
    try {
      const changes = statements.map(([sql, ...values]) => this.#prepare(database, sql).run(values).changes);
      database.exec('COMMIT');
      return changes.at(-1) ?? 0;
    } finally {
      if (database.inTransaction) database.exec('ROLLBACK');
    }
  }

  #prepare(database: SqliteDatabase, sql: string): Prepared {
    let prepared = this.#prepared.get(sql);
    if (!prepared) this.#prepared.set(sql, (prepared = database.prepare(sql)));
    return prepared;
  }
}
