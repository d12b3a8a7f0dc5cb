import type { Document } from '../entries/document.js';
import type { Columns } from './columns.js';
import type { Documents } from './snapshot.js';

type Count = [value: string, count: number];

/** The entries that the matches were found among. */
interface Candidates {
  readonly documents: Documents;
  readonly ids: ReadonlyMap<string, number>;
  readonly columns: Columns;
}

/** All the matches of one selection, in order. Each page of results is a slice of it. */
export class Matches {
  readonly #counts = new Map<string, Count[]>();

  constructor(
    private readonly ids: readonly number[],
    private readonly candidates: Candidates,
  ) {}

  get length(): number {
    return this.ids.length;
  }

  slice(start?: number, end?: number): Document[] {
    return this.ids.slice(start, end).map((id) => this.candidates.documents[id]!);
  }

  /** The match that lies `step` places from the one at this stored path. */
  neighbourOf(path: string, step: number): Document | undefined {
    const place = this.ids.indexOf(this.candidates.ids.get(path) ?? -1);
    const id = place < 0 ? undefined : this.ids[place + step];
    return id === undefined ? undefined : this.candidates.documents[id];
  }

  /** The most frequent value first. */
  counts(field: string): Count[] {
    const counts = this.#counts.get(field) ?? this.#count(field);
    // A name that no entry has may be a visitor's, so it is not kept.
    if (counts.length > 0) this.#counts.set(field, counts);
    return counts;
  }

  #count(field: string): Count[] {
    const { documents, columns } = this.candidates;
    const keysOf = columns.keysOf(field);
    const counts = new Map<string, number>();
    for (const id of this.ids)
      for (const key of keysOf(id, documents[id]!)) counts.set(key, (counts.get(key) ?? 0) + 1);
    return [...counts].sort((a, b) => b[1] - a[1] || a[0].localeCompare(b[0], 'en'));
  }
}
