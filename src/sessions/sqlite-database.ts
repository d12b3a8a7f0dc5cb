import path from 'node:path';
import { DisposableDatabase, isLocked, type SqliteConnection } from '../database/sqlite.js';
import { messageOf } from '../errors/site-error.js';
import { storeUnavailable } from './session-store.js';

/** One of the session store's files. While another process keeps it locked, the store is unavailable. */
export class SessionDatabase extends DisposableDatabase {
  /** For rows that need not survive a power cut, so that writing one does not wait for the disk. */
  static shortLived(file: string, schema: readonly string[]): SessionDatabase {
    return new SessionDatabase(file, (connection) => {
      connection.run('PRAGMA synchronous = NORMAL');
      connection.transact(() => schema.forEach((sql) => connection.run(sql)));
    });
  }

  /** While there is no file, it finds nothing and does not ask for the values. */
  firstRow(sql: string, values: () => unknown[]): unknown[] | undefined {
    return this.#unlessLocked(() => this.connectionForReading?.firstRow(sql, values()));
  }

  change<T>(work: (connection: SqliteConnection) => T): T {
    return this.#unlessLocked(() => {
      const { connection } = this;
      return connection.transact(() => work(connection));
    });
  }

  #unlessLocked<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw isLocked(error) ? storeUnavailable(path.basename(this.file), messageOf(error)) : error;
    }
  }
}
