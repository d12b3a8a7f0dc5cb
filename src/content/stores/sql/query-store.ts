import { decodeText } from '../../../files/decode.js';
import { segmentsOf } from '../../../urls/paths.js';
import type { RenderDependencies } from '../../../files/render-dependencies.js';
import { asSiteError, locate } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { forEachInTurns } from '../../turns.js';
import type { ContentStore, StoredContent } from '../../store.js';
import { versionOfText, ContentCache } from '../content-cache.js';
import { Listing, type Versions } from '../listing.js';
import { only, type Row, type SqlDatabase, type SqlStatement } from '../../../database/database.js';
import { numberPlaceholders } from '../../../database/placeholders.js';

export interface OwnQuery {
  sql: string;
  place: Place | undefined;
}

export interface OwnQueries {
  content: OwnQuery;
  lastModified: OwnQuery | undefined;
  paths: OwnQuery | undefined;
  remove: OwnQuery | undefined;
}

/** A listing with more rows is cached for ten times as long as its query took, and at least a second. */
const ALWAYS_FRESH_ROWS = 100;
/** PostgreSQL's class of codes for a value that does not suit the column it is compared with, such as `abc` for a number. */
const DATA_EXCEPTION = '22';

const firstColumn = (row: Row | undefined): unknown => row?.values().next().value;

const bound = ({ sql }: OwnQuery, value: string): SqlStatement => [
  sql,
  ...Array<string>(numberPlaceholders(sql).count).fill(value),
];

function columnText(value: unknown, path: string): string {
  if (value instanceof ArrayBuffer) return decodeText(Buffer.from(value), path);
  if (value instanceof Uint8Array) return decodeText(Buffer.from(value), path);
  if (value === null || value === undefined) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** A timestamp, milliseconds since 1970, or text; SQLite's own has no zone and is in UTC. */
function dateOf(value: unknown): Date | undefined {
  if (value instanceof Date) return value;
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const isNumber = /^-?[\d.]+$/.test(String(value).trim());
  const date = new Date(isNumber ? Number(value) : String(value).replace(/^([\d-]{10})[ T]([\d:.]+)$/, '$1T$2Z'));
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** JPublish's DBRepository: a table that the site already has, read by the site's own queries. */
export class QueryStore implements ContentStore {
  readonly remove?: (path: string) => Promise<boolean>;
  readonly #cache: ContentCache;
  readonly #paths = new Listing();
  /** Maps each normalised path to its form in the table. */
  #spellings = new Map<string, string>();
  #listing: { reuseUntil: number; versions: Versions } | undefined;

  constructor(
    private readonly name: string,
    private readonly database: SqlDatabase,
    private readonly queries: OwnQueries,
  ) {
    this.#cache = new ContentCache(name);
    const { remove } = queries;
    if (remove) this.remove = (path) => this.#remove(remove, path);
  }

  async read(path: string, dependencies?: RenderDependencies): Promise<StoredContent | undefined> {
    dependencies?.markUncacheable(`the repository "${this.name}"`);
    const found = await this.#find(path);
    return found && this.#cache.content(path, found.text, await this.#lastModified(found.spelling));
  }

  async versions(dependencies?: RenderDependencies): Promise<Versions> {
    dependencies?.markUncacheable(`the repository "${this.name}"`);
    const started = performance.now();
    if (this.#listing && started < this.#listing.reuseUntil) return this.#listing.versions;
    const rows = this.queries.paths ? await this.#select(this.queries.paths, '%') : [];
    const [found, spellings] = [new Map<string, unknown>(), new Map<string, string>()];
    await forEachInTurns(rows, async (row) => {
      const spelling = columnText(row.get('path') ?? firstColumn(row), this.name);
      const path = segmentsOf(spelling)?.join('/');
      if (!path) return;
      spellings.set(path, spelling);
      found.set(path, await this.#versionOf(row, spelling));
    });
    const versions = this.#paths.replaceAll(found);
    const now = performance.now();
    const reuseUntil = rows.length > ALWAYS_FRESH_ROWS ? now + Math.max(1000, 10 * (now - started)) : 0;
    this.#spellings = spellings;
    this.#listing = { reuseUntil, versions };
    return versions;
  }

  close(): Promise<void> {
    return this.database.close();
  }

  async #versionOf(row: Row, spelling: string): Promise<unknown> {
    const modified = dateOf(row.get('last_modified')) ?? (await this.#lastModified(spelling));
    return modified?.getTime() ?? versionOfText((await this.#text(spelling)) ?? '');
  }

  async #find(path: string): Promise<{ spelling: string; text: string } | undefined> {
    // No stored path contains these characters, and drivers would reject or alter them.
    if (/[\0\p{Surrogate}]/u.test(path)) return undefined;
    for (const spelling of new Set([this.#spellings.get(path) ?? path, path, `/${path}`])) {
      const text = await this.#text(spelling);
      if (text !== undefined) return { spelling, text };
    }
    return undefined;
  }

  async #text(spelling: string): Promise<string | undefined> {
    const [row] = await this.#select(this.queries.content, spelling);
    return row && columnText(firstColumn(row), spelling);
  }

  async #lastModified(spelling: string): Promise<Date | undefined> {
    const query = this.queries.lastModified;
    return query && dateOf(firstColumn((await this.#select(query, spelling))[0]));
  }

  async #remove(query: OwnQuery, path: string): Promise<boolean> {
    const found = await this.#find(path);
    if (!found) return false;
    try {
      return (await this.database.change(only(bound(query, found.spelling)))) > 0;
    } catch (error) {
      throw locate(error, query.place);
    } finally {
      this.#listing = undefined;
    }
  }

  async #select(query: OwnQuery, value: string): Promise<Row[]> {
    try {
      return await this.database.query(bound(query, value));
    } catch (error) {
      // PostgreSQL sets `where`, naming the parameter, only for an error in a bound value.
      const { code = '', where } = (asSiteError(error).cause ?? {}) as { code?: string; where?: string };
      if (query !== this.queries.paths && code.startsWith(DATA_EXCEPTION) && where?.includes('$')) return [];
      throw locate(error, query.place);
    }
  }
}
