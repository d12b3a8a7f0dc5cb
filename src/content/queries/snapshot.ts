import { forEachInSteps, type Steps } from '../time-slices.js';
import type { Document } from '../entries/document.js';

/** Entries by id. Tables that are arrays by id are many times faster to read and to copy than maps by path. */
export type Documents = readonly (Document | undefined)[];

/** The entries of a repository at one moment. It never changes, so work in slices can go on reading it. */
export class Snapshot {
  static readonly EMPTY = new Snapshot([], new Map(), []);

  private constructor(
    readonly documents: Documents,
    /** A path keeps its id through edits. The id of a removed entry is given to a new one. */
    readonly ids: ReadonlyMap<string, number>,
    private readonly freeIds: readonly number[],
  ) {}

  at(path: string): Document | undefined {
    const id = this.ids.get(path);
    return id === undefined ? undefined : this.documents[id];
  }

  /** A path without a document is removed. */
  *with(changes: ReadonlyMap<string, Document | undefined>): Steps<Snapshot> {
    const documents = this.documents.slice();
    const addedOrRemoved: string[] = [];
    yield* forEachInSteps(changes, ([path, document]) => {
      const id = this.ids.get(path);
      if (id !== undefined) documents[id] = document;
      if ((id === undefined) !== (document === undefined)) addedOrRemoved.push(path);
    });
    if (addedOrRemoved.length === 0) return new Snapshot(documents, this.ids, this.freeIds);
    const ids = new Map<string, number>();
    const freeIds = this.freeIds.slice();
    yield* forEachInSteps(this.ids, ([path, id]) => (documents[id] ? ids.set(path, id) : freeIds.push(id)));
    yield* forEachInSteps(addedOrRemoved, (path) => {
      const document = changes.get(path);
      if (!document) return;
      const id = freeIds.pop() ?? documents.length;
      documents[id] = document;
      ids.set(path, id);
    });
    return new Snapshot(documents, ids, freeIds);
  }
}

/** The ids at which two lists differ, in rising order. */
export function changedIds(before: Documents, after: Documents): number[] {
  const ids: number[] = [];
  for (let id = 0; id < Math.max(before.length, after.length); id++) if (before[id] !== after[id]) ids.push(id);
  return ids;
}
