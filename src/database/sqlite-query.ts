import { isUtf8 } from 'node:buffer';
import { decodeAs } from '../files/decode.js';
import { isLocked, type SqliteConnection } from './sqlite.js';
import { rowOf, type Row } from './database.js';

/** The first statement: all up to a semicolon outside quotes and comments, or to a comment that is left open. */
const STATEMENT = /^(?:'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[^]*?\*\/|(?!\/\*)[^;])*/;

/** Selects a column as two: whether it is text, and its value in a form that libsql returns without loss. */
const exactly = (column: string): string => `typeof(${column}) = 'text', CASE typeof(${column})
  WHEN 'text' THEN CAST(${column} AS BLOB) WHEN 'integer' THEN CAST(${column} AS TEXT) ELSE ${column} END`;

function decodeColumn(bytes: Buffer, encoding: string): string {
  if (encoding !== 'utf-8') return decodeAs(bytes, encoding);
  if (isUtf8(bytes)) return bytes.toString();
  throw new Error(`the text ${JSON.stringify(bytes.toString('utf8', 0, 40))} is not UTF-8. Store it again as UTF-8`);
}

function canBePrepared(connection: SqliteConnection, sql: string): boolean {
  try {
    return connection.columnsOf(sql).length > 0;
  } catch (error) {
    if (isLocked(error)) throw error;
    return false;
  }
}

/**
 * SQLite stores any bytes as text. libsql aborts the process over text that is not UTF-8, cuts text short at a NUL,
 * and rounds large integers. So a query is wrapped in one that gives text as bytes and integers as digits.
 */
export function prepareQuery(connection: SqliteConnection, sql: string): (values: unknown[]) => Row[] {
  const columns = connection.columnsOf(sql);
  const encoding = String(connection.rows('PRAGMA encoding')[0]?.[0]).toLowerCase();
  const aliases = columns.map((_, index) => `c${index}`);
  const wrapped = `WITH pagewright_result(${aliases.join()}) AS (${STATEMENT.exec(sql)?.[0]}
    ) SELECT ${aliases.map(exactly).join()} FROM pagewright_result`;
  if (!canBePrepared(connection, wrapped)) {
    // The statement is not a plain SELECT, and may write.
    return (values) => connection.transact(() => connection.rows(sql, values)).map((row) => rowOf(columns, row));
  }
  const valuesIn = (row: unknown[]): unknown[] =>
    columns.map((_, index) => {
      const [isText, value] = [row[2 * index], row[2 * index + 1]];
      return isText ? decodeColumn(Buffer.from(value as ArrayBuffer), encoding) : value;
    });
  return (values) => connection.rows(wrapped, values).map((row) => rowOf(columns, valuesIn(row)));
}
