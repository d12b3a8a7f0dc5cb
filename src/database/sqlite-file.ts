import { existsSync } from 'node:fs';
import path from 'node:path';
import { messageOf, SiteError } from '../errors/site-error.js';
import { isLocked, SqliteConnection } from './sqlite.js';
import type { Row, SqlDatabase, SqlStatement, Transaction } from './database.js';
import { prepareQuery } from './sqlite-query.js';

const isTransientError = (error: unknown): boolean =>
  isLocked(error) || (error as { code?: string }).code === 'SQLITE_FULL';

const runAll = <T>(connection: SqliteConnection, transaction: Transaction<T>): T =>
  connection.transact(() => {
    let step = transaction.next();
    while (!step.done) step = transaction.next(connection.run(step.value[0], step.value.slice(1)));
    return step.value;
  });

/** Only `define` creates the file. */
export class SqliteFile implements SqlDatabase {
  #connection: SqliteConnection | undefined;
  readonly #queries = new Map<string, (values: unknown[]) => Row[]>();

  constructor(readonly file: string) {}

  async hasTable(name: string): Promise<boolean> {
    if (!this.#exists) return false;
    return (await this.query(["SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?", name])).length > 0;
  }

  query([sql, ...values]: SqlStatement): Promise<Row[]> {
    return this.#use((connection) => {
      const known = this.#queries.get(sql);
      try {
        if (known) return known(values);
      } catch (error) {
        // What `SELECT *` gives changes with its table, so the query is prepared again.
        if (isTransientError(error)) throw error;
      }
      const query = prepareQuery(connection, sql);
      this.#queries.set(sql, query);
      return query(values);
    });
  }

  change<T>(transaction: Transaction<T>): Promise<T> {
    return this.#use((connection) => runAll(connection, transaction));
  }

  define(transaction: Transaction<void>): Promise<void> {
    return this.#use((connection) => runAll(connection, transaction), { mayCreate: true });
  }

  close(): Promise<void> {
    this.#queries.clear();
    this.#connection?.close();
    this.#connection = undefined;
    return Promise.resolve();
  }

  get #exists(): boolean {
    return this.#connection !== undefined || existsSync(this.file);
  }

  #use<T>(work: (connection: SqliteConnection) => T, { mayCreate = false } = {}): Promise<T> {
    try {
      if (!mayCreate && !this.#exists) throw new Error('there is no such file');
      return Promise.resolve(work((this.#connection ??= new SqliteConnection(this.file))));
    } catch (error) {
      if (error instanceof SiteError) return Promise.reject(error);
      const message = `${path.basename(this.file)}: ${messageOf(error)}`;
      return Promise.reject(
        isTransientError(error)
          ? new SiteError('repository-unavailable', message, { status: 503 })
          : new SiteError('sql-failed', message),
      );
    }
  }
}
