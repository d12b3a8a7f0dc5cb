/** Values by their column's name in lower case, in the order of the columns. A large integer may come as text. */
export type Row = ReadonlyMap<string, unknown>;

/** Builds a Map, because the drivers' row objects reorder numeric column names and keep the last of duplicate names. */
export function rowOf(columns: readonly string[], values: readonly unknown[]): Row {
  const row = new Map<string, unknown>();
  for (const [index, column] of columns.entries()) {
    if (!row.has(column.toLowerCase())) row.set(column.toLowerCase(), values[index]);
  }
  return row;
}

/** SQL with `?` placeholders, and the values to bind to them. */
export type SqlStatement = readonly [sql: string, ...values: (string | number | Buffer | null)[]];

/** The statements of one transaction. Each `yield` gives back the number of rows that its statement changed. */
export type Transaction<T> = Generator<SqlStatement, T, number>;

export function* only(statement: SqlStatement): Transaction<number> {
  return yield statement;
}

/** The database interface of the SQL stores. An unavailable database rejects with a SiteError of status 503. */
export interface SqlDatabase {
  hasTable(name: string): Promise<boolean>;
  query(statement: SqlStatement): Promise<Row[]>;
  /** Resolves after the commit. */
  change<T>(transaction: Transaction<T>): Promise<T>;
  /** Like `change`, but serialized across processes, for schema changes. */
  define(transaction: Transaction<void>): Promise<void>;
  close(): Promise<void>;
}
