import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type Libsql from 'libsql';

export type SqliteDatabase = Libsql.Database;

const BUSY_MILLISECONDS = 5000;

/** SQLite would make the file readable by all, and gives its journal the same permissions. */
function createPrivately(file: string): void {
  mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  try {
    writeFileSync(file, '', { flag: 'wx', mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

/** When two processes switch a new file at once, SQLite refuses one of them without waiting. */
function switchToWal(database: SqliteDatabase): void {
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
export function openSqlite(file: string): SqliteDatabase {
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
