import { setImmediate } from 'node:timers/promises';
import { currentDryRun } from '../access/dry-run.js';
import type { Row, SqlDatabase, SqlStatement, Transaction } from '../database/database.js';
import { CREATE_SCHEMA_TABLE, schemaVersionOf } from '../database/schema-version.js';

const SCHEMA_VERSION = 2;
const BATCH_SIZE = 200;

/** Also brings an earlier version up to date. Version 2 added the settings. */
function* createTables(): Transaction<void> {
  yield [
    `CREATE TABLE IF NOT EXISTS pagewright_accounts (id TEXT PRIMARY KEY, email TEXT NOT NULL,
       email_key TEXT NOT NULL UNIQUE, name TEXT NOT NULL, roles TEXT NOT NULL, password_hash TEXT NOT NULL,
       disabled INTEGER NOT NULL, stamp TEXT NOT NULL, created BIGINT NOT NULL)`,
  ];
  yield [
    `CREATE TABLE IF NOT EXISTS pagewright_account_tokens (hash TEXT PRIMARY KEY, purpose TEXT NOT NULL,
       account_id TEXT NOT NULL, email TEXT NOT NULL, expires BIGINT NOT NULL)`,
  ];
  yield ['CREATE INDEX IF NOT EXISTS pagewright_account_tokens_expires ON pagewright_account_tokens (expires)'];
  yield ['CREATE TABLE IF NOT EXISTS pagewright_account_settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)'];
  yield CREATE_SCHEMA_TABLE;
  yield [
    `INSERT INTO pagewright_schema VALUES ('accounts', ${SCHEMA_VERSION})
       ON CONFLICT (name) DO UPDATE SET version = excluded.version`,
  ];
}

/** A row of `pagewright_accounts`. Someone who was invited and has not answered has an empty `password_hash`. */
export interface AccountRow {
  id: string;
  email: string;
  email_key: string;
  name: string;
  /** A JSON array. */
  roles: string;
  password_hash: string;
  disabled: number | string;
  stamp: string;
  created: number | string;
}

/** A row of `pagewright_account_tokens`. `account_id` is empty for an address that has no account yet. */
export interface TokenRow {
  hash: string;
  purpose: string;
  account_id: string;
  email: string;
  expires: number | string;
}

function insertion(table: string, row: AccountRow | TokenRow): SqlStatement {
  const [columns, values] = [Object.keys(row), Object.values(row) as (string | number)[]];
  return [
    `INSERT INTO ${table} (${columns.join()}) VALUES (${columns.map(() => '?').join()}) ON CONFLICT DO NOTHING`,
    ...values,
  ];
}

const removalOfTokens = (id: string): SqlStatement => [
  'DELETE FROM pagewright_account_tokens WHERE account_id = ?',
  id,
];

/** Gives the number of rows that the last statement changed. */
function* inOrder(statements: SqlStatement[]): Transaction<number> {
  let changed = 0;
  for (const statement of statements) changed = yield statement;
  return changed;
}

/** The tables of accounts and their tokens, in SQLite or PostgreSQL. The first use creates them. */
export class AccountStore {
  #opening: Promise<void> | undefined;

  constructor(private readonly database: SqlDatabase) {}

  async find(column: 'id' | 'email_key', value: string): Promise<AccountRow | undefined> {
    return (await this.#select<AccountRow>([`SELECT * FROM pagewright_accounts WHERE ${column} = ?`, value]))[0];
  }

  /** In the order of their addresses. A batch is read only when the caller gets to it. */
  async *rowsFrom(offset: number): AsyncGenerator<AccountRow> {
    const sql = `SELECT * FROM pagewright_accounts WHERE email_key > ? ORDER BY email_key LIMIT ${BATCH_SIZE} OFFSET ?`;
    let rows = await this.#select<AccountRow>([sql, '', offset]);
    yield* rows;
    while (rows.length === BATCH_SIZE) {
      await setImmediate();
      rows = await this.#select<AccountRow>([sql, (rows.at(-1) as AccountRow).email_key, 0]);
      yield* rows;
    }
  }

  async setting(name: string): Promise<string | undefined> {
    const sql = 'SELECT value FROM pagewright_account_settings WHERE name = ?';
    return (await this.#select<{ value: string }>([sql, name]))[0]?.value;
  }

  async saveSetting(name: string, value: string): Promise<void> {
    await this.#change([
      'INSERT INTO pagewright_account_settings VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value',
      name,
      value,
    ]);
  }

  /** False if the address is taken. */
  add(row: AccountRow): Promise<boolean> {
    return this.#change(insertion('pagewright_accounts', row));
  }

  /** Sets only these columns, so that two changes at once both hold. A new stamp or address ends the account's tokens. */
  update(id: string, changes: Partial<AccountRow>): Promise<boolean> {
    const columns = Object.keys(changes).map((column) => `${column} = ?`);
    return this.#change(...(changes.stamp || changes.email ? [removalOfTokens(id)] : []), [
      `UPDATE pagewright_accounts SET ${columns.join()} WHERE id = ?`,
      ...Object.values(changes),
      id,
    ]);
  }

  remove(id: string): Promise<boolean> {
    return this.#change(removalOfTokens(id), ['DELETE FROM pagewright_accounts WHERE id = ?', id]);
  }

  async addToken(row: TokenRow): Promise<void> {
    const removalOfExpired = ['DELETE FROM pagewright_account_tokens WHERE expires <= ?', Date.now()] as const;
    await this.#change(removalOfExpired, insertion('pagewright_account_tokens', row));
  }

  async findToken(purpose: string, hash: string): Promise<TokenRow | undefined> {
    const sql = 'SELECT * FROM pagewright_account_tokens WHERE hash = ? AND purpose = ? AND expires > ?';
    return (await this.#select<TokenRow>([sql, hash, purpose, Date.now()]))[0];
  }

  /** Of several calls at once, in any number of processes, one gets true. */
  removeToken(hash: string): Promise<boolean> {
    return this.#change(['DELETE FROM pagewright_account_tokens WHERE hash = ?', hash]);
  }

  async #select<T>(statement: SqlStatement): Promise<T[]> {
    const rows = await this.#whenOpen(() => this.database.query(statement));
    return rows.map((row: Row) => Object.fromEntries(row) as T);
  }

  /** Whether the last statement changed a row. A dry run is told that it did. */
  async #change(...statements: SqlStatement[]): Promise<boolean> {
    if (currentDryRun()) return true;
    return (await this.#whenOpen(() => this.database.change(inOrder(statements)))) > 0;
  }

  async #whenOpen<T>(work: () => Promise<T>): Promise<T> {
    try {
      await (this.#opening ??= this.#open());
      return await work();
    } catch (error) {
      // The database may come back different, for example from a backup.
      this.#opening = undefined;
      throw error;
    }
  }

  async #open(): Promise<void> {
    const version = await schemaVersionOf(this.database, 'accounts', SCHEMA_VERSION, 'the accounts');
    if (version < SCHEMA_VERSION) await this.database.define(createTables());
  }
}
