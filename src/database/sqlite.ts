import { existsSync, mkdirSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type Libsql from 'libsql';
import { messageOf, SiteError } from '../errors/site-error.js';
import { lazyPackage } from '../lazy/lazy-package.js';

const libsql = lazyPackage<typeof Libsql>('libsql');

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
  const Database = libsql();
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

/** No other file can get the inode of one that is still open. */
export function inodeOf(file: string): string | undefined {
  try {
    const { dev, ino } = statSync(file, { bigint: true });
    return `${dev}/${ino}`;
  } catch {
    return undefined;
  }
}

interface Prepared {
  statement: Libsql.Statement;
  givesRows: boolean;
}

/** An open database and its prepared statements. Every write belongs inside `transact`. */
export class SqliteConnection {
  readonly #database: Libsql.Database;
  readonly #prepared = new Map<string, Prepared>();
  /** The database, its write-ahead log and the log's index, as they were when it was opened. */
  readonly #inodes: [file: string, inode: string | undefined][];
  #rescue: string | undefined;

  constructor(
    private readonly file: string,
    /** What a disposable database holds, such as sessions, is not worth a copy when its file is removed. */
    private readonly options: { isDisposable?: boolean } = {},
  ) {
    this.#database = openSqlite(file);
    // The first read makes the log, beside the file that a link leads to.
    this.#database.exec('PRAGMA schema_version');
    const real = realpathSync(file);
    this.#inodes = [file, `${real}-wal`, `${real}-shm`].map((name) => [name, inodeOf(name)]);
  }

  /** Whether its files were removed or replaced. SQLite would go on writing to them, where nobody finds it again. */
  get isDetached(): boolean {
    return this.#inodes.some(([name, inode]) => inodeOf(name) !== inode);
  }

  /** Each row's values, in the order of its columns. */
  rows(sql: string, values: unknown[] = []): unknown[][] {
    return this.#prepare(sql).statement.all(values) as unknown[][];
  }

  /** The first row of a query that only reads, in half the time that `rows` takes. */
  firstRow(sql: string, values: unknown[]): unknown[] | undefined {
    return this.#prepare(sql).statement.get(values) as unknown[] | undefined;
  }

  /** Returns the number of rows that were changed. */
  run(sql: string, values: unknown[] = []): number {
    const { statement, givesRows } = this.#prepare(sql);
    // Until all that RETURNING gives has been read, nothing can be committed.
    return givesRows ? statement.all(values).length : statement.run(values).changes;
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
   *
   * Throws `data-file-gone` unless the write is in the file that the next start will open.
   */
  transact<T>(work: () => T): T {
    this.#refuseIfDetached();
    this.#database.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.#database.exec('COMMIT');
      this.#refuseIfDetached();
      return result;
    } finally {
      if (this.#database.inTransaction) this.#database.exec('ROLLBACK');
    }
  }

  close(): void {
    this.#prepared.clear();
    this.#rescueIfRemoved();
    try {
      // libsql keeps the file open until its statements are garbage-collected, so the checkpoint on close may never
      // run.
      if (this.isDetached) this.#abandonLog();
      else this.#database.exec('PRAGMA wal_checkpoint(PASSIVE)');
    } catch {
      // Data that was not checkpointed is still safe in the write-ahead log.
    }
    this.#database.close();
  }

  #refuseIfDetached(): void {
    // A disposable database is checked when its connection is asked for, and may be lost at any time.
    if (this.options.isDisposable || !this.isDetached) return;
    this.#rescue ??= this.#saveCopy();
    throw new SiteError('data-file-gone', `${this.file} was removed or replaced while in use, so nothing was stored`, {
      status: 503,
      hint: `${this.#rescue}Keep the data root out of what a deploy replaces.`,
    });
  }

  /** A deploy often ends with a restart, before any write has shown the loss. A site that is gone is not made again. */
  #rescueIfRemoved(): void {
    if (this.options.isDisposable || this.#rescue || existsSync(this.file)) return;
    if (!existsSync(path.dirname(path.dirname(this.file)))) return;
    this.#rescue = this.#saveCopy();
    process.emitWarning(`${this.file} was removed while in use. ${this.#rescue}`, { code: 'data-file-gone' });
  }

  /** The open file can still be read until the process ends. Returns what to tell the site's owner. */
  #saveCopy(): string {
    const copy = `${this.file}.rescued-${process.pid}-${Date.now()}`;
    try {
      createPrivately(copy);
      this.#database.exec(`VACUUM INTO '${copy.replaceAll("'", "''")}'`);
      return `What it held is now in ${copy}. With the server stopped, rename that to ${path.basename(this.file)}. `;
    } catch (error) {
      return `What it held could not be copied: ${messageOf(error)}. Restore it, and restart the server. `;
    }
  }

  /** A log that stayed behind would be applied to the next database of this name, and corrupt it. */
  #abandonLog(): void {
    const [[isBusy]] = this.#database.prepare('PRAGMA wal_checkpoint(TRUNCATE)').raw().all() as [[number]];
    const [database, ...logs] = this.#inodes.map(([name, inode]) => ({ name, isOurs: inodeOf(name) === inode }));
    if (isBusy || database?.isOurs) return;
    for (const { name, isOurs } of logs) if (isOurs) rmSync(name, { force: true });
  }

  #prepare(sql: string): Prepared {
    let prepared = this.#prepared.get(sql);
    if (!prepared) {
      const statement = this.#database.prepare(sql);
      const givesRows = statement.columns().length > 0;
      this.#prepared.set(sql, (prepared = { statement: givesRows ? statement.raw() : statement, givesRows }));
    }
    return prepared;
  }
}

/** For what may start afresh, such as sessions. It is opened on first use, and again when its file has been removed. */
export class DisposableDatabase {
  #connection: SqliteConnection | undefined;
  #isCheckedThisTurn = false;

  constructor(
    readonly file: string,
    private readonly setUp: (connection: SqliteConnection) => void,
  ) {}

  get connection(): SqliteConnection {
    this.#closeIfDetached();
    return (this.#connection ??= this.#open());
  }

  /** Undefined while there is no file. */
  get connectionForReading(): SqliteConnection | undefined {
    this.#closeIfDetached();
    return this.#connection ?? (existsSync(this.file) ? this.connection : undefined);
  }

  close(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }

  /** Checking the files costs more than a query, so it is done once in a turn of the event loop. */
  #closeIfDetached(): void {
    if (!this.#connection || this.#isCheckedThisTurn) return;
    this.#isCheckedThisTurn = true;
    setImmediate(() => (this.#isCheckedThisTurn = false));
    if (this.#connection.isDetached) this.close();
  }

  #open(): SqliteConnection {
    const connection = new SqliteConnection(this.file, { isDisposable: true });
    try {
      this.setUp(connection);
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }
}
