import { forEachInTurns } from '../turns.js';
import type { Document } from '../entries/document.js';
import { Entry } from '../entries/entry.js';
import type { Hit } from '../search/hit.js';
import type { SearchMatches } from '../search/search-index.js';
import type { CheckedQuery } from './query.js';
import { isTagField, tagKeyOf } from '../entries/tags.js';
import { valuesOf, type Column, type Columns } from './field-values.js';
import type { Documents, Snapshot } from './snapshot.js';
import type { Sequence } from './table.js';

type Count = [value: string, count: number];

/** An export asks for every entry's neighbours. A list that the next write replaces is not worth an index. */
const SEARCHES_BEFORE_INDEX = 100;

const byFrequency = (a: Count, b: Count): number => b[1] - a[1] || a[0].localeCompare(b[0], 'en');

/** Tags that share a page are counted together, under the spelling that comes first. */
function mergeSpellings(counts: Count[]): Count[] {
  const merged = new Map<string, Count>();
  for (const [tag, count] of counts) {
    const [name, sum] = merged.get(tagKeyOf(tag)) ?? [tag, 0];
    merged.set(tagKeyOf(tag), [name, sum + count]);
  }
  return [...merged.values()];
}

/** The entries that the matches were found among. */
interface Candidates {
  readonly documents: Documents;
  readonly snapshot: Snapshot;
}

/** The scores of a search's matches. */
export interface Ranking extends SearchMatches {
  /** For the entries that were written after the search. Undefined for one that no longer has the words. */
  readonly revised: ReadonlyMap<number, number | undefined>;
}

/** All the matches of one selection, in order. Each page of results is a slice of it. */
export class Matches {
  readonly #counts = new Map<string, Count[]>();
  /** What the counts were made from, by field. */
  readonly #tallies = new Map<string, Map<string, number>>();
  #places: Map<number, number> | undefined;
  #searchCount = 0;

  constructor(
    readonly ids: Sequence,
    private readonly candidates: Candidates,
    private readonly columns: Columns,
    /** When a comparison with `now` or `today` may first come out otherwise. */
    readonly expires: number,
    /** Only a search has this. */
    readonly ranking?: Ranking,
  ) {}

  get length(): number {
    return this.ids.length;
  }

  slice(start?: number, end?: number): Document[] {
    return this.ids.slice(start, end).map((id) => this.candidates.documents.at(id)!);
  }

  /** The match that lies `step` places from the one at this stored path. */
  neighbourOf(path: string, step: number): Document | undefined {
    const place = this.#placeOf(this.candidates.snapshot.idOf(path) ?? -1);
    return place < 0 || place + step < 0 ? undefined : this.slice(place + step, place + step + 1)[0];
  }

  #placeOf(id: number): number {
    if (++this.#searchCount <= SEARCHES_BEFORE_INDEX) return this.ids.indexOf(id);
    this.#places ??= new Map(this.ids.slice().map((each, place) => [each, place]));
    return this.#places.get(id) ?? -1;
  }

  /** The most frequent value first. */
  counts(field: string): Count[] {
    const counts = this.#counts.get(field) ?? this.#count(field);
    // A name that no entry has may be a visitor's, so it is not kept.
    if (counts.length > 0) this.#counts.set(field, counts);
    return counts;
  }

  /** Hands what has been counted to the matches after a write, and gives those. */
  changedTo(matches: Matches, removed: number[], added: number[]): Matches {
    for (const [field, tally] of this.#tallies) {
      this.#tally(tally, field, removed, -1);
      matches.#tally(tally, field, added, 1);
      matches.#tallies.set(field, tally);
    }
    this.#tallies.clear();
    return matches;
  }

  #count(field: string): Count[] {
    const tally = this.#tallies.get(field) ?? this.#tally(new Map(), field, this.ids.slice(), 1);
    if (tally.size > 0) this.#tallies.set(field, tally);
    const sorted = [...tally].sort(byFrequency);
    return isTagField(field) ? mergeSpellings(sorted).sort(byFrequency) : sorted;
  }

  #tally(tally: Map<string, number>, field: string, ids: number[], step: number): Map<string, number> {
    const keysOf: Column<readonly string[]> = isTagField(field)
      ? (_id, document) => valuesOf(document, field).map(String)
      : this.columns.keysOf(field);
    for (const id of ids) {
      for (const key of keysOf(id, this.candidates.documents.at(id)!)) {
        const count = (tally.get(key) ?? 0) + step;
        if (count > 0) tally.set(key, count);
        else tally.delete(key);
      }
    }
    return tally;
  }
}

/** One page of what a query found. */
export interface Results extends Array<Entry> {
  /** How many entries match, on all pages together. */
  readonly total: number;
  readonly page: number;
  /** At least 1. */
  readonly pages: number;
  readonly hasNext: boolean;
  readonly hasPrevious: boolean;
  /** Null on the last page, and unless the query is declared with `paged`. */
  readonly nextUrl: string | null;
  readonly previousUrl: string | null;
  urlOf(page: number): string | null;
  /** The match before an entry, on whichever page. Null for the first, and for an entry that is no match. */
  before(entry: Entry | null): Entry | null;
  after(entry: Entry | null): Entry | null;
  /** How many of all the matches have each tag, the most frequent first. */
  readonly tagCounts: Map<string, number>;
  /** Like the tag counts, for any other field. */
  counts(field: string): Map<string, number>;
  /** Where an entry has the words of the search. Null if the query has no `search`. */
  hit(entry: Entry): Promise<Hit> | null;
}

interface Paging {
  readonly matches: Matches;
  readonly page: number;
  readonly pages: number;
  readonly entryOf: (document: Document) => Entry;
  readonly pageUrlOf: ((page: number) => string) | undefined;
}

/** The functions are properties, so that an action can destructure them. */
class ResultPage extends Array<Entry> implements Results {
  static override readonly [Symbol.species] = Array;
  readonly #paging: Paging;

  constructor(paging: Paging) {
    super();
    this.#paging = paging;
  }

  get total(): number {
    return this.#paging.matches.length;
  }

  get page(): number {
    return this.#paging.page;
  }

  get pages(): number {
    return this.#paging.pages;
  }

  get hasNext(): boolean {
    return this.page < this.pages;
  }

  get hasPrevious(): boolean {
    return this.page > 1;
  }

  get nextUrl(): string | null {
    return this.urlOf(this.page + 1);
  }

  get previousUrl(): string | null {
    return this.urlOf(this.page - 1);
  }

  get urlOf(): Results['urlOf'] {
    const { pageUrlOf, pages } = this.#paging;
    return (wanted: unknown) => {
      const number = Number(wanted);
      return pageUrlOf && Number.isInteger(number) && number >= 1 && number <= pages ? pageUrlOf(number) : null;
    };
  }

  get before(): Results['before'] {
    return (entry) => this.#neighbourOf(entry, -1);
  }

  get after(): Results['after'] {
    return (entry) => this.#neighbourOf(entry, 1);
  }

  get tagCounts(): Map<string, number> {
    return this.counts('tags');
  }

  get counts(): Results['counts'] {
    return (field: unknown) => new Map(this.#paging.matches.counts(String(field)));
  }

  get hit(): Results['hit'] {
    return (entry: Entry | null) =>
      (entry && this.#paging.matches.ranking?.hitIn(Entry.documentOf(entry), entry.url)) ?? null;
  }

  #neighbourOf(entry: Entry | null, step: number): Entry | null {
    const { matches, entryOf } = this.#paging;
    const document = entry && matches.neighbourOf(entry.path, step);
    return document ? entryOf(document) : null;
  }
}

export async function resultsOf(
  matches: Matches,
  query: CheckedQuery,
  entryOf: (document: Document) => Entry,
  pageUrlOf?: (page: number) => string,
): Promise<Results> {
  const { page, limit = Math.max(1, matches.length) } = query;
  const pages = Math.max(1, Math.ceil(matches.length / limit));
  const results = new ResultPage({ matches, page, pages, entryOf, pageUrlOf });
  await forEachInTurns(matches.slice((page - 1) * limit, page * limit), (document) => results.push(entryOf(document)));
  return results;
}
