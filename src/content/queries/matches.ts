import { forEachInSteps, Task, type Steps } from '../time-slices.js';
import type { Document } from '../entries/document.js';
import type { Collection } from './collection.js';
import type { LazilySorted } from './lazily-sorted.js';
import { sortedInSteps } from './merge-sort.js';

type Count = [value: string, count: number];

/** All the matches of one selection, in order. Each page of results is a slice of it. */
export class Matches {
  readonly #counts = new Map<string, Task<Count[]>>();

  constructor(
    private readonly ids: LazilySorted<number>,
    private readonly collection: Collection,
  ) {}

  get length(): number {
    return this.ids.length;
  }

  *unsorted(): Iterable<Document> {
    for (const id of this.ids.unsorted) yield this.collection.documents[id]!;
  }

  *slice(start: number, end: number): Steps<Document[]> {
    return (yield* this.ids.slice(start, end)).map((id) => this.collection.documents[id]!);
  }

  /** The match that lies `step` places from the one at this stored path. */
  *neighbourOf(path: string, step: number): Steps<Document | undefined> {
    const position = this.ids.unsorted.indexOf(this.collection.ids.get(path) ?? -1);
    const place = position < 0 ? -1 : (yield* this.ids.placeOf(position)) + step;
    return place < 0 ? undefined : (yield* this.slice(place, place + 1))[0];
  }

  /** The most frequent value first. */
  counts(field: string): Count[] {
    let counting = this.#counts.get(field);
    if (!counting) this.#counts.set(field, (counting = new Task(this.#count(field))));
    const counts = counting.resultNow();
    // The name may be a visitor's.
    if (counts.length === 0) this.#counts.delete(field);
    return counts;
  }

  *#count(field: string): Steps<Count[]> {
    const { documents, columns } = this.collection;
    const keysOf = columns.keysOf(field);
    const counts = new Map<string, number>();
    yield* forEachInSteps(this.ids.unsorted, (id) => {
      for (const key of keysOf(id, documents[id]!)) counts.set(key, (counts.get(key) ?? 0) + 1);
    });
    return yield* sortedInSteps([...counts], (a, b) => b[1] - a[1] || a[0].localeCompare(b[0], 'en'));
  }
}
