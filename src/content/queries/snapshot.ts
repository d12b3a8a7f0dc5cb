import type { Document } from '../entries/document.js';
import { storedPathsFor } from '../entries/kinds.js';
import { Table } from './table.js';

export type Documents = Table<Document>;

/** The entries of a repository at one moment. It never changes, so work in batches can go on reading it. */
export class Snapshot {
  constructor(
    readonly documents: Documents = new Table(),
    /** Differs for an entry that has changed, or whose translation, original or other format has. */
    private readonly stamps = new Table<number>(),
    /** The latest ids, which all snapshots share. */
    private readonly ids: ReadonlyMap<string, number> = new Map(),
  ) {}

  idOf(path: string): number | undefined {
    const id = this.ids.get(path);
    return id !== undefined && this.documents.at(id)?.path === path ? id : undefined;
  }

  at(path: string): Document | undefined {
    return this.documents.at(this.idOf(path) ?? -1);
  }

  /** The ids about which anything may have to be decided again. */
  changesFrom(other: Snapshot): number[] {
    return this.stamps.changesFrom(other.stamps);
  }
}

/** Makes each snapshot from the one before. A path keeps its id through edits, and a removed entry's goes to a new one. */
export class Snapshots {
  #documents: Documents = new Table();
  #stamps = new Table<number>();
  #lastStamp = 0;
  readonly #ids = new Map<string, number>();
  readonly #freeIds: number[] = [];
  /** By page, the stored paths that cannot be told from its name, such as its translations. */
  readonly #variants = new Map<string, Set<string>>();
  latest = new Snapshot();

  constructor(private readonly pageOf: (path: string) => string) {}

  /** A path without a document is removed. */
  apply(changes: ReadonlyMap<string, Document | undefined>): void {
    const documents = new Map<number, Document | undefined>();
    const stamps = new Map<number, number>();
    const stamp = ++this.#lastStamp;
    const hasOthers = this.#ids.size > 0;
    for (const [path, document] of changes) {
      const page = this.pageOf(path);
      const usual = storedPathsFor(page);
      if (!usual.includes(path)) this.#noteVariant(page, path, document !== undefined);
      const id = this.#assignId(path, document !== undefined);
      if (id !== undefined) {
        documents.set(id, document);
        stamps.set(id, stamp);
      }
      for (const relative of hasOthers ? [...usual, ...(this.#variants.get(page) ?? [])] : []) {
        const relativeId = this.#ids.get(relative);
        if (relativeId !== undefined) stamps.set(relativeId, stamp);
      }
    }
    this.#documents = this.#documents.with(documents);
    this.#stamps = this.#stamps.with(stamps);
    this.latest = new Snapshot(this.#documents, this.#stamps, this.#ids);
  }

  /** Gives the id that the path has, or had until now. */
  #assignId(path: string, exists: boolean): number | undefined {
    let id = this.#ids.get(path);
    if (exists) this.#ids.set(path, (id ??= this.#freeIds.pop() ?? this.#ids.size));
    else if (id !== undefined && this.#ids.delete(path)) this.#freeIds.push(id);
    return id;
  }

  #noteVariant(page: string, path: string, exists: boolean): void {
    const paths = this.#variants.get(page) ?? new Set<string>();
    if (exists) this.#variants.set(page, paths.add(path));
    else if (paths.delete(path) && paths.size === 0) this.#variants.delete(page);
  }
}
