import { forEachInTurns } from '../turns.js';
import type { Document } from '../entries/document.js';
import type { Entry } from '../entries/entry.js';
import type { Matches } from './matches.js';
import type { CheckedQuery } from './query.js';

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
}

export async function resultsOf(
  matches: Matches,
  query: CheckedQuery,
  entryOf: (document: Document) => Entry,
  pageUrlOf?: (page: number) => string,
): Promise<Results> {
  const total = matches.length;
  const { page, limit = Math.max(1, total) } = query;
  const entries: Entry[] = [];
  await forEachInTurns(matches.slice((page - 1) * limit, page * limit), (document) => entries.push(entryOf(document)));
  const pages = Math.max(1, Math.ceil(total / limit));
  const counts = (field: string): Map<string, number> => new Map(matches.counts(String(field)));
  const urlOf = (wanted: unknown): string | null => {
    const number = Number(wanted);
    return pageUrlOf && Number.isInteger(number) && number >= 1 && number <= pages ? pageUrlOf(number) : null;
  };
  const neighbour = (step: number) => (entry: Entry | null | undefined) => {
    const document = entry && matches.neighbourOf(entry.path, step);
    return document ? entryOf(document) : null;
  };
  return Object.defineProperties(entries, {
    total: { value: total },
    page: { value: page },
    pages: { value: pages },
    hasNext: { value: page < pages },
    hasPrevious: { value: page > 1 },
    nextUrl: { value: urlOf(page + 1) },
    previousUrl: { value: urlOf(page - 1) },
    urlOf: { value: urlOf },
    before: { value: neighbour(-1) },
    after: { value: neighbour(1) },
    tagCounts: { get: () => counts('tags') },
    counts: { value: counts },
  }) as Results;
}
