import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { SiteError } from '../../../errors/site-error.js';
import type { RenderDependencies } from '../../../files/render-dependencies.js';
import { MEGABYTE } from '../../../files/units.js';
import type { ContentStore, StoredContent, TextChange } from '../../store.js';
import { nextTurn } from '../../turns.js';
import { ContentCache } from '../content-cache.js';
import { Listing, type Versions } from '../listing.js';
import { whenFree } from '../locks.js';
import type { Row, SqlDatabase, SqlStatement, Transaction } from '../../../database/database.js';
import { schemaVersionOf } from '../../../database/schema-version.js';
import { GroupedCommits } from './grouped-commits.js';
import * as tables from './tables.js';

const ESCAPE = '\x10';
const UNSTORABLE = new RegExp(`[\0${ESCAPE}\\p{Surrogate}]`, 'gu');
const ESCAPED = new RegExp(`${ESCAPE}([0-9a-f]{4})`, 'g');

/** Text columns cannot store NUL or lone surrogates, so each is escaped as U+0010 and four hexadecimal digits. */
const toStorable = (text: string): string =>
  text.replace(UNSTORABLE, (unit) => ESCAPE + unit.charCodeAt(0).toString(16).padStart(4, '0'));

const fromStorable = (stored: string): string =>
  stored.replace(ESCAPED, (_escaped, digits: string) => String.fromCharCode(parseInt(digits, 16)));

const ONE_ENTRY = 'FROM pagewright_content WHERE repository = ? AND path = ?';
/** SQLite answers synchronously, so one query for all rows would hold up other requests. */
const ROWS_AT_ONCE = 500;
const ENTRIES_FROM = `SELECT path, revision, modified FROM pagewright_content WHERE repository = ? AND path >= ?
  ORDER BY path LIMIT ${ROWS_AT_ONCE}`;
const CHANGES_AFTER = `SELECT c.revision AS change, c.path, e.revision, e.modified FROM pagewright_changes c
  LEFT JOIN pagewright_content e ON e.repository = c.repository AND e.path = c.path
  WHERE c.repository = ? AND c.revision > ? ORDER BY c.revision LIMIT ${ROWS_AT_ONCE}`;

const pathIn = (row: Row): string => fromStorable(String(row.get('path')));

const versionIn = (row: Row): string | undefined =>
  row.get('revision') === null ? undefined : [row.get('revision'), row.get('modified')].join('/');

/** What is written to a row. Null removes it. */
type Content = string | Buffer | null;

/** A repository in Pagewright's own tables, which the first write creates or brings up to date. */
export class TableStore implements ContentStore {
  readonly #cache: ContentCache;
  readonly #listing = new Listing();
  readonly #commits: GroupedCommits;
  /** Of the tables. Zero until they have been found. */
  #schemaVersion = 0;
  /** The revision that the listing shows. */
  #revision: number | undefined;
  #catchingUp: Promise<void> | undefined;
  #nextCheck: Promise<Versions> | undefined;

  constructor(
    private readonly name: string,
    private readonly database: SqlDatabase,
  ) {
    this.#cache = new ContentCache(name);
    this.#commits = new GroupedCommits(database, () => tables.begin(name));
  }

  async read(path: string, dependencies?: RenderDependencies): Promise<StoredContent | undefined> {
    dependencies?.markUncacheable(`the repository "${this.name}"`);
    const [row] = await this.#select([`SELECT body, modified ${ONE_ENTRY}`, ...this.#keyOf(path)]);
    if (row?.get('body') === '' && (await this.readFile(path))?.length)
      throw new SiteError('invalid-content', `"${path}" in the repository "${this.name}" is not UTF-8 text`);
    return row && this.#contentIn(row, path);
  }

  async readMany(paths: readonly string[]): Promise<Map<string, StoredContent>> {
    const sql = `SELECT path, body, modified FROM pagewright_content
      WHERE repository = ? AND path IN (${paths.map(() => '?').join()})`;
    const rows = await this.#select([sql, this.name, ...paths.map(toStorable)]);
    const byPath = new Map(rows.map((row) => [pathIn(row), row]));
    // Under the caller's own strings, or an index would keep a second copy of each path.
    const found = paths.filter((path) => byPath.has(path));
    return new Map(found.map((path) => [path, this.#contentIn(byPath.get(path)!, path)]));
  }

  async readFile(path: string, dependencies?: RenderDependencies): Promise<Buffer | undefined> {
    dependencies?.markUncacheable(`the repository "${this.name}"`);
    const columns = (await this.#latestSchemaVersion()) < 2 ? 'body' : 'body, bytes';
    const [row] = await this.#select([`SELECT ${columns} ${ONE_ENTRY}`, ...this.#keyOf(path)]);
    const bytes = row?.get('bytes') as ArrayBuffer | null | undefined;
    return row && (bytes ? Buffer.from(bytes) : Buffer.from(fromStorable(String(row.get('body')))));
  }

  /** The callers of one turn of the event loop share a check. It starts after them all, so none misses an earlier write. */
  versions(dependencies?: RenderDependencies): Promise<Versions> {
    dependencies?.markUncacheable(`the repository "${this.name}"`);
    return (this.#nextCheck ??= setImmediate().then(() => {
      this.#nextCheck = undefined;
      return this.#currentVersions();
    }));
  }

  async #currentVersions(): Promise<Versions> {
    const known = this.#revision;
    const revision = await this.#latestRevision();
    // A database that has gone back was restored from a backup.
    if (known !== undefined && revision < known) this.#revision = undefined;
    // A catching up that is under way may have begun before that revision, but the next one cannot have.
    for (let round = 0; round < 2 && (this.#revision ?? -1) < revision; round++)
      await (this.#catchingUp ??= this.#catchUp().finally(() => (this.#catchingUp = undefined)));
    return this.#listing.current;
  }

  async write(path: string, text: string): Promise<void> {
    await this.#write(path, toStorable(text));
  }

  async writeBytes(path: string, bytes: Buffer): Promise<void> {
    await this.#write(path, isUtf8(bytes) ? toStorable(bytes.toString()) : bytes);
  }

  async update(path: string, change: TextChange): Promise<void> {
    await this.#writeWithLock(path, async () => {
      const text = await change(await this.read(path));
      return text === undefined ? undefined : toStorable(text);
    });
  }

  async remove(path: string): Promise<boolean> {
    return (await this.#hasTables()) && this.#write(path, null);
  }

  close(): Promise<void> {
    return this.database.close();
  }

  #keyOf(path: string): tables.Key {
    return [this.name, toStorable(path)];
  }

  #contentIn(row: Row, path: string): StoredContent {
    return this.#cache.content(path, fromStorable(String(row.get('body'))), new Date(Number(row.get('modified'))));
  }

  /** A plain write takes no lock, unless it finds one. */
  async #write(path: string, content: Content): Promise<boolean> {
    const result = await this.#commit(tables.write(this.#keyOf(path), content), content);
    return result === 'locked' ? this.#writeWithLock(path, () => Promise.resolve(content)) : result;
  }

  /** The lock is a row, so no connection or transaction is held while site code runs. */
  async #writeWithLock(path: string, make: () => Promise<Content | undefined>): Promise<boolean> {
    const [key, owner] = [this.#keyOf(path), randomUUID()];
    await whenFree(`"${path}"`, () => this.#commit(tables.lock(key, owner)));
    // If extending or unlocking fails, the lock expires.
    const attempt = (transaction: Transaction<unknown>): Promise<unknown> =>
      this.#commit(transaction).catch(() => undefined);
    const renewal = setInterval(() => void attempt(tables.extendLock(key, owner)), tables.LOCK_MILLISECONDS / 4);
    try {
      const content = await make();
      const result = await this.#commit(tables.unlock(key, owner, content), content);
      if (result !== 'locked') return result;
      throw new SiteError('content-changed', `"${path}" was not stored, since another process took over its lock`, {
        status: 409,
      });
    } catch (error) {
      await attempt(tables.unlock(key, owner));
      throw error;
    } finally {
      clearInterval(renewal);
    }
  }

  async #commit<T>(transaction: Transaction<T>, content?: Content): Promise<T> {
    if ((await this.#latestSchemaVersion()) < tables.SCHEMA_VERSION) await this.database.define(tables.migrate());
    const isLarge = (content?.length ?? 0) > MEGABYTE / 4;
    return this.#resetOnFailure(isLarge ? this.#commits.alone(transaction) : this.#commits.add(transaction));
  }

  async #latestRevision(): Promise<number> {
    return Number((await this.#select([tables.REVISION, this.name]))[0]?.get('revision') ?? 0);
  }

  async #catchUp(): Promise<void> {
    const latest = await this.#latestRevision();
    if (!(await this.#readChanges(latest))) this.#listing.replaceAll(await this.#listAll());
    this.#revision = latest;
  }

  /** False if a revision has no record: it is too old, or was made by hand or by an earlier release. */
  async #readChanges(latest: number): Promise<boolean> {
    let revision = this.#revision;
    if (revision === undefined || revision > latest || (await this.#latestSchemaVersion()) < 2) return false;
    while (revision < latest) {
      const rows = await this.#select([CHANGES_AFTER, this.name, revision]);
      if (rows.length === 0) return false;
      for (const row of rows) {
        if (Number(row.get('change')) !== ++revision) return false;
        this.#listing.set(pathIn(row), versionIn(row));
      }
      if (rows.length === ROWS_AT_ONCE) await nextTurn();
    }
    return true;
  }

  /** A write between two queries raises the revision, so the next caller reads that change. */
  async #listAll(): Promise<Map<string, unknown>> {
    const found = new Map<string, unknown>();
    for (let last = ''; ; await nextTurn()) {
      const rows = await this.#select([ENTRIES_FROM, this.name, last]);
      for (const row of rows) found.set(pathIn(row), versionIn(row));
      if (rows.length < ROWS_AT_ONCE) return found;
      last = String(rows.at(-1)?.get('path'));
    }
  }

  async #select(statement: SqlStatement): Promise<Row[]> {
    return (await this.#hasTables()) ? this.#resetOnFailure(this.database.query(statement)) : [];
  }

  /** Clears cached state on failure, since the database may come back different, for example from a backup. */
  async #resetOnFailure<T>(work: Promise<T>): Promise<T> {
    try {
      return await work;
    } catch (error) {
      [this.#schemaVersion, this.#revision] = [0, undefined];
      throw error;
    }
  }

  async #hasTables(): Promise<boolean> {
    return this.#schemaVersion > 0 || (await this.#latestSchemaVersion()) > 0;
  }

  /** Asks again while the tables are old, since another process may bring them up to date. */
  async #latestSchemaVersion(): Promise<number> {
    if (this.#schemaVersion === tables.SCHEMA_VERSION) return this.#schemaVersion;
    const described = `the tables of the repository "${this.name}"`;
    const version = await schemaVersionOf(this.database, 'content', tables.SCHEMA_VERSION, described);
    return (this.#schemaVersion = version > 0 && (await this.database.hasTable('pagewright_content')) ? version : 0);
  }
}
