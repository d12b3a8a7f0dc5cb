import type { Document } from '../entries/document.js';

/** Entries by id. Tables that are arrays by id are many times faster to read and to copy than maps by path. */
export type Documents = readonly (Document | undefined)[];

/** The entries of a repository at one moment. It never changes, so work in batches can go on reading it. */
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
  with(changes: ReadonlyMap<string, Document | undefined>): Snapshot {
    const documents = this.documents.slice();
    const ids = new Map(this.ids);
    const freeIds = this.freeIds.slice();
    for (const [path, document] of changes) {
      const known = ids.get(path);
      if (document) {
        const id = known ?? freeIds.pop() ?? documents.length;
        documents[id] = document;
        ids.set(path, id);
      } else if (known !== undefined) {
        documents[known] = undefined;
        ids.delete(path);
        freeIds.push(known);
      }
    }
    return new Snapshot(documents, ids, freeIds);
  }
}
