import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type Libsql from 'libsql';

export type SqliteDatabase = Libsql.Database;

/** Opens a database that several processes can share, and in which a finished write survives a crash. */
export function openSqlite(file: string): SqliteDatabase {
  // Loaded on first use, so that a site which stores nothing does not pay for it.
  const Database = createRequire(import.meta.url)('libsql') as typeof Libsql;
  mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  const database = new Database(file);
  try {
    database.exec('PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');
  } catch (error) {
    database.close();
    throw error;
  }
  return database;
}
