/** Values by their column's name in lower case, in the order of the columns. A large integer may come as text. */
export type Row = ReadonlyMap<string, unknown>;

/** The drivers' own objects put a column named `1` first, and let the last of two with one name win. */
export function rowOf(columns: readonly string[], values: readonly unknown[]): Row {
  const row = new Map<string, unknown>();
  for (const [index, column] of columns.entries()) {
    if (!row.has(column.toLowerCase())) row.set(column.toLowerCase(), values[index]);
  }
  return row;
}

/** SQL with `?` placeholders, and the values to bind to them. */
export type Statement = readonly [sql: string, ...values: (string | number)[]];

/** What the SQL stores need of a database. One that cannot answer rejects with a SiteError of status 503. */
export interface SqlDatabase {
  hasTable(name: string): Promise<boolean>;
  query(statement: Statement): Promise<Row[]>;
  /** Runs all or none, and resolves once that is durable, with the number of rows that the last one changed. */
  change(statements: Statement[]): Promise<number>;
  /** Like `change`, but one process at a time. */
  define(statements: Statement[]): Promise<void>;
  close(): Promise<void>;
}
