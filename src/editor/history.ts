import { existsSync } from 'node:fs';
import { SqliteConnection } from '../database/sqlite.js';
import { SiteError } from '../errors/site-error.js';
import { DAY } from '../files/units.js';
import type { Version } from './editor.js';

const FORMAT_VERSION = 1;
export const MAX_VERSIONS = 100;
const DELETED_DAYS = 365;

const TABLES = [
  `CREATE TABLE versions (id INTEGER PRIMARY KEY AUTOINCREMENT, repository TEXT NOT NULL, path TEXT NOT NULL,
     time INTEGER NOT NULL, author TEXT, change TEXT NOT NULL, roles TEXT NOT NULL, text BLOB NOT NULL)`,
  'CREATE INDEX versions_by_entry ON versions (repository, path, id)',
  "CREATE INDEX versions_deleted ON versions (repository, time) WHERE change = 'deleted'",
  'CREATE TABLE moves (url TEXT PRIMARY KEY, repository TEXT NOT NULL, path TEXT NOT NULL)',
  `PRAGMA user_version = ${FORMAT_VERSION}`,
];

const STILL_DELETED = `change = 'deleted' AND repository = ?
  AND id = (SELECT MAX(id) FROM versions later WHERE later.repository = versions.repository AND later.path = versions.path)`;

export interface StoredVersion extends Version {
  readonly path: string;
  readonly text: string;
  /** Whether its file started with a byte order mark. */
  readonly hasMark: boolean;
  /** A user needs all of these to read a deleted entry. */
  readonly roles: readonly string[];
}

type Row = [id: number, time: number, author: string | null, change: Version['change']];

const versionOf = ([id, time, author, change]: Row): Version => ({ id, time: new Date(time), author, change });

/** The texts that entries have had, and the addresses of renamed ones. The first change makes the file. */
export class History {
  #connection: SqliteConnection | undefined;

  constructor(private readonly file: string) {}

  /** Newest first. */
  versionsOf(repository: string, path: string): Version[] {
    const sql = 'SELECT id, time, author, change FROM versions WHERE repository = ? AND path = ? ORDER BY id DESC';
    return (this.#rows(sql, [repository, path]) as Row[]).map(versionOf);
  }

  /** The newest, unless `id` is given. */
  find(repository: string, path: string, id?: number): StoredVersion | undefined {
    const where = 'repository = ? AND path = ? AND id = COALESCE(?, id) ORDER BY id DESC LIMIT 1';
    return this.#whole(where, [repository, path, id ?? null])[0];
  }

  /** Rises with every change, whichever worker made it. */
  lastId(): number {
    return Number(this.#rows('SELECT MAX(id) FROM versions', [])[0]?.[0] ?? 0);
  }

  deletedIn(repository: string): StoredVersion[] {
    return this.#whole(`${STILL_DELETED} ORDER BY id DESC`, [repository]);
  }

  add(repository: string, { path, time, author, change, roles, text, hasMark }: Omit<StoredVersion, 'id'>): void {
    const connection = this.#open();
    connection.transact(() => {
      connection.run('INSERT INTO versions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)', [
        ...[repository, path, time.getTime(), author, change],
        JSON.stringify(roles),
        Buffer.from(hasMark ? `\ufeff${text}` : text),
      ]);
      connection.run(
        `DELETE FROM versions WHERE id IN (SELECT id FROM versions WHERE repository = ? AND path = ?
           ORDER BY id DESC LIMIT -1 OFFSET ${MAX_VERSIONS})`,
        [repository, path],
      );
      connection.run(
        `DELETE FROM versions WHERE repository = ? AND path IN (SELECT path FROM versions WHERE ${STILL_DELETED} AND time < ?)`,
        [repository, repository, Date.now() - DELETED_DAYS * DAY],
      );
    });
  }

  /** An entry takes its versions and its former addresses with it. */
  move(repository: string, from: string, to: string): void {
    const connection = this.#open();
    connection.transact(() => {
      for (const table of ['versions', 'moves'])
        connection.run(`UPDATE ${table} SET path = ? WHERE repository = ? AND path = ?`, [to, repository, from]);
    });
  }

  addRedirect(url: string, repository: string, path: string): void {
    const connection = this.#open();
    connection.transact(() => connection.run('INSERT OR REPLACE INTO moves VALUES (?, ?, ?)', [url, repository, path]));
  }

  redirectAt(url: string): { repository: string; path: string } | undefined {
    const [row] = this.#rows('SELECT repository, path FROM moves WHERE url = ?', [url]) as [string, string][];
    return row && { repository: row[0], path: row[1] };
  }

  redirects(): { url: string; repository: string; path: string }[] {
    const rows = this.#rows('SELECT url, repository, path FROM moves ORDER BY url', []) as [string, string, string][];
    return rows.map(([url, repository, path]) => ({ url, repository, path }));
  }

  close(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }

  #whole(where: string, values: unknown[]): StoredVersion[] {
    const rows = this.#rows(`SELECT path, roles, text, id, time, author, change FROM versions WHERE ${where}`, values);
    return (rows as [string, string, Uint8Array, ...Row][]).map(([path, roles, text, ...row]) => ({
      ...versionOf(row),
      path,
      roles: JSON.parse(roles) as string[],
      hasMark: Buffer.from(text).toString('utf8', 0, 3) === '\ufeff',
      // The decoder drops the mark.
      text: new TextDecoder().decode(text),
    }));
  }

  #rows(sql: string, values: unknown[]): unknown[][] {
    return this.#connection || existsSync(this.file) ? this.#open().rows(sql, values) : [];
  }

  #open(): SqliteConnection {
    if (this.#connection) return this.#connection;
    const connection = new SqliteConnection(this.file);
    try {
      connection.transact(() => {
        const [[version]] = connection.rows('PRAGMA user_version') as [[number]];
        if (version === 0) for (const sql of TABLES) connection.run(sql);
        if (version > FORMAT_VERSION)
          throw new SiteError('history-too-new', `${this.file} was written by a later release of Pagewright`);
      });
    } catch (error) {
      connection.close();
      throw error;
    }
    return (this.#connection = connection);
  }
}
