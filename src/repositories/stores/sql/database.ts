export type Row = Record<string, unknown>;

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
