import { SiteError } from '../../../errors/site-error.js';
import type { RenderDependencies } from '../../../files/render-dependencies.js';
import type { ContentStore, StoredContent, Versions } from '../../store.js';
import { nextTurn } from '../../turns.js';
import { ContentCache } from '../content-cache.js';
import type { Row, SqlDatabase, SqlStatement } from './database.js';

const ESCAPE = '\x10';
const UNSTORABLE = new RegExp(`[\0${ESCAPE}\\p{Surrogate}]`, 'gu');
const ESCAPED = new RegExp(`${ESCAPE}([0-9a-f]{4})`, 'g');

/** Text columns cannot store NUL or lone surrogates, so each is escaped as U+0010 and four hexadecimal digits. */
const toStorable = (text: string): string =>
  text.replace(UNSTORABLE, (unit) => ESCAPE + unit.charCodeAt(0).toString(16).padStart(4, '0'));

const fromStorable = (stored: string): string =>
  stored.replace(ESCAPED, (_escaped, digits: string) => String.fromCharCode(parseInt(digits, 16)));

const SCHEMA_VERSION = 1;

const SCHEMA: SqlStatement[] = [
  [
    `CREATE TABLE IF NOT EXISTS pagewright_content (repository TEXT NOT NULL, path TEXT NOT NULL, body TEXT NOT NULL,
       modified BIGINT NOT NULL, revision BIGINT NOT NULL, PRIMARY KEY (repository, path))`,
  ],
  ['CREATE TABLE IF NOT EXISTS pagewright_revisions (repository TEXT PRIMARY KEY, revision BIGINT NOT NULL)'],
  ['CREATE TABLE IF NOT EXISTS pagewright_schema (name TEXT PRIMARY KEY, version INTEGER NOT NULL)'],
  [`INSERT INTO pagewright_schema VALUES ('content', ${SCHEMA_VERSION}) ON CONFLICT DO NOTHING`],
];
/** The row lock serializes writers, so revisions become visible in order. */
const NEXT_REVISION = `INSERT INTO pagewright_revisions VALUES (?, 1)
  ON CONFLICT (repository) DO UPDATE SET revision = pagewright_revisions.revision + 1`;
const REVISION = 'SELECT revision FROM pagewright_revisions WHERE repository = ?';
const UPSERT = `INSERT INTO pagewright_content VALUES (?, ?, ?, ?, (${REVISION})) ON CONFLICT (repository, path)
  DO UPDATE SET body = excluded.body, modified = excluded.modified, revision = excluded.revision`;
const ONE_ENTRY = 'FROM pagewright_content WHERE repository = ? AND path = ?';
/** SQLite answers synchronously, so one query for all rows would hold up other requests. */
const ROWS_AT_ONCE = 500;
const ENTRIES_FROM = `SELECT path, revision, modified FROM pagewright_content WHERE repository = ? AND path >= ?
  ORDER BY path LIMIT ${ROWS_AT_ONCE}`;

/** A repository in Pagewright's own tables, which the first write creates. */
export class TableStore implements ContentStore {
  readonly #cache: ContentCache;
  #hasTables = false;
  #listing: { revision: unknown; versions: Promise<Versions> } | undefined;

  constructor(
    private readonly name: string,
    private readonly database: SqlDatabase,
  ) {
    this.#cache = new ContentCache(name);
  }

  async read(path: string, dependencies?: RenderDependencies): Promise<StoredContent | undefined> {
    dependencies?.markUncacheable(`the repository "${this.name}"`);
    const [row] = await this.#select([`SELECT body, modified ${ONE_ENTRY}`, this.name, toStorable(path)]);
    return (
      row && this.#cache.content(path, fromStorable(String(row.get('body'))), new Date(Number(row.get('modified'))))
    );
  }

  async versions(dependencies?: RenderDependencies): Promise<Versions> {
    dependencies?.markUncacheable(`the repository "${this.name}"`);
    const revision = (await this.#select([REVISION, this.name]))[0]?.get('revision');
    if (!this.#listing || this.#listing.revision !== revision)
      this.#listing = { revision, versions: this.#resetOnFailure(this.#list()) };
    return this.#listing.versions;
  }

  async write(path: string, text: string): Promise<void> {
    if (!(await this.#findTables())) {
      await this.database.define(SCHEMA);
      await this.#findTables();
    }
    await this.#change([UPSERT, this.name, toStorable(path), toStorable(text), Date.now(), this.name]);
  }

  async remove(path: string): Promise<boolean> {
    return (await this.#findTables()) && (await this.#change([`DELETE ${ONE_ENTRY}`, this.name, toStorable(path)])) > 0;
  }

  close(): Promise<void> {
    return this.database.close();
  }

  /** A write between two queries raises the revision, so the next caller lists again. */
  async #list(): Promise<Versions> {
    const found = new Map<string, string>();
    for (let last = ''; ; await nextTurn()) {
      const rows = await this.#select([ENTRIES_FROM, this.name, last]);
      for (const row of rows) {
        last = String(row.get('path'));
        found.set(fromStorable(last), `${Number(row.get('revision'))}/${Number(row.get('modified'))}`);
      }
      if (rows.length < ROWS_AT_ONCE) return this.#cache.versions(found);
    }
  }

  async #select(statement: SqlStatement): Promise<Row[]> {
    return (await this.#findTables()) ? this.#resetOnFailure(this.database.query(statement)) : [];
  }

  #change(statement: SqlStatement): Promise<number> {
    return this.#resetOnFailure(this.database.change([[NEXT_REVISION, this.name], statement]));
  }

  /** Clears cached state on failure, since the database may come back different, for example from a backup. */
  async #resetOnFailure<T>(work: Promise<T>): Promise<T> {
    try {
      return await work;
    } catch (error) {
      [this.#hasTables, this.#listing] = [false, undefined];
      throw error;
    }
  }

  async #findTables(): Promise<boolean> {
    if (this.#hasTables) return true;
    if (!(await this.database.hasTable('pagewright_schema'))) return false;
    const [row] = await this.database.query(["SELECT version FROM pagewright_schema WHERE name = 'content'"]);
    if (Number(row?.get('version')) > SCHEMA_VERSION) {
      const message = `the tables of the repository "${this.name}" were written by a later release of Pagewright`;
      throw new SiteError('data-too-new', message);
    }
    return (this.#hasTables = row !== undefined && (await this.database.hasTable('pagewright_content')));
  }
}
