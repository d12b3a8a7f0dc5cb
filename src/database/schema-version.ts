// One table says which version each set of Pagewright's tables in a database has.
import { SiteError } from '../errors/site-error.js';
import type { SqlDatabase, SqlStatement } from './database.js';

export const CREATE_SCHEMA_TABLE: SqlStatement = [
  'CREATE TABLE IF NOT EXISTS pagewright_schema (name TEXT PRIMARY KEY, version INTEGER NOT NULL)',
];

/** Zero if there are no such tables yet. Throws if they are later than `latest`, and then calls them `described`. */
export async function schemaVersionOf(
  database: SqlDatabase,
  name: string,
  latest: number,
  described: string,
): Promise<number> {
  if (!(await database.hasTable('pagewright_schema'))) return 0;
  const [row] = await database.query(['SELECT version FROM pagewright_schema WHERE name = ?', name]);
  const version = Number(row?.get('version') ?? 0);
  if (version <= latest) return version;
  throw new SiteError('data-too-new', `${described} were written by a later release of Pagewright`);
}
