import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type Libsql from 'libsql';

const BUSY_MILLISECONDS = 5000;

/** SQLite would create the file world-readable, and copies the file's permissions to its journal. */
function createPrivately(file: string): void {
  mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  try {
    writeFileSync(file, '', { flag: 'wx', mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

/** Retries: when two processes switch a new file to WAL at once, SQLite fails one without using the busy timeout. */
function switchToWal(database: Libsql.Database): void {
  const deadline = Date.now() + BUSY_MILLISECONDS;
  for (;;) {
    try {
      return void database.exec('PRAGMA journal_mode = WAL');
    } catch (error) {
      if ((error as { code?: string }).code !== 'SQLITE_BUSY' || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}

/** Opens a database that several processes can share, and in which a finished write survives a crash. */
export function openSqlite(file: string): Libsql.Database {
  // Loaded on first use, so that a site which stores nothing does not pay for it.
  const Database = createRequire(import.meta.url)('libsql') as typeof Libsql;
  createPrivately(file);
  const database = new Database(file);
  try {
    database.exec(`PRAGMA busy_timeout = ${BUSY_MILLISECONDS}; PRAGMA synchronous = FULL`);
    switchToWal(database);
  } catch (error) {
    database.close();
    throw error;
  }
  return database;
}

/** Whether the error is a lock timeout caused by another connection. */
export const isLocked = (error: unknown): boolean =>
  /^SQLITE_(BUSY|LOCKED)/.test(String((error as { code?: string }).code));

/** An open database and its prepared statements. Every write belongs inside `transact`. */
export class SqliteConnection {
  readonly #database: Libsql.Database;
  readonly #prepared = new Map<string, Libsql.Statement>();

  constructor(file: string) {
    this.#database = openSqlite(file);
  }

  /** Each row's values, in the order of its columns. */
  rows(sql: string, values: unknown[] = []): unknown[][] {
    return this.#statement(sql).raw().all(values) as unknown[][];
  }

  /** Returns the number of rows that were changed. */
  run(sql: string, values: unknown[] = []): number {
    const statement = this.#statement(sql);
    // Until all that RETURNING gives has been read, nothing can be committed.
    return statement.columns().length > 0 ? statement.all(values).length : statement.run(values).changes;
  }

  columnsOf(sql: string): string[] {
    return this.#database
      .prepare(sql)
      .columns()
      .map(({ name }) => name);
  }

  /**
   * Takes the lock first. libsql does not reset a prepared write that was refused the lock, and while that one is
   * unfinished, later writes report success without being committed.
   */
  transact<T>(work: () => T): T {
    this.#database.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.#database.exec('COMMIT');
      return result;
    } finally {
      if (this.#database.inTransaction) this.#database.exec('ROLLBACK');
    }
  }

  close(): void {
    this.#prepared.clear();
    try {
      // libsql keeps the file open until its statements are garbage-collected, so the checkpoint on close may never
      // run.
      this.#database.exec('PRAGMA wal_checkpoint(PASSIVE)');
    } catch {
      // Data that was not checkpointed is still safe in the write-ahead log.
    }
    this.#database.close();
  }

  #statement(sql: string): Libsql.Statement {
    let statement = this.#prepared.get(sql);
    if (!statement) this.#prepared.set(sql, (statement = this.#database.prepare(sql)));
    return statement;
  }
}
