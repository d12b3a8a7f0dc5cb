import type { RenderDependencies } from '../../files/render-dependencies.js';
import type { Document } from '../entries/document.js';
import { kindOf } from '../entries/kinds.js';
import type { ContentStore, StoredContent } from '../store.js';
import { FileStore } from '../stores/file-store.js';
import { FolderFollower } from '../stores/file-versions.js';
import type { Versions } from '../stores/listing.js';
import { forEachInTurns } from '../turns.js';
import { standInFor } from '../entries/stand-in.js';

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

export interface IndexSettings {
  documentOf(path: string, stored: StoredContent): Document;
  /** Told of each entry that was added, changed or removed. */
  onReplace(old: Document | undefined, fresh: Document | undefined): void;
  warn(problem: unknown): void;
}

const READS_AT_ONCE = { singly: 8, together: 100 };

/** The entries of one repository, in memory. Only those whose version has changed are read again. */
export class EntryIndex {
  /** Only a folder has one. */
  readonly follower: FolderFollower | undefined;
  #snapshot = Snapshot.EMPTY;
  /** What has been read since the snapshot was made. */
  readonly #changes = new Map<string, Document | undefined>();
  /** They hold the addresses of entries that cannot be read. */
  readonly #standIns = new Map<string, Document>();
  #versions: Versions | undefined;
  #takeChanges: (() => string[]) | undefined;
  /** Changed paths that are yet to be read. */
  #unread: string[] = [];
  #fetching: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: ContentStore,
    private readonly settings: IndexSettings,
  ) {
    if (!(store instanceof FileStore)) return;
    this.follower = new FolderFollower(store.listing, (path, exists) => {
      if (kindOf(path)) this.#takeIn(path, () => (exists ? store.read(path) : undefined));
    });
  }

  /** Catches up with the store, and gives every entry, whoever may see it. */
  async update(dependencies?: RenderDependencies): Promise<Snapshot> {
    if (this.store instanceof FileStore) {
      await this.follower?.update();
      // The versions that a cached page depends on must be those of the snapshot.
      this.follower?.updateNow();
      this.#versions = this.store.versions(dependencies);
    } else {
      const versions = await this.store.versions(dependencies);
      const fetching = this.#fetching.then(() => this.#fetch(versions));
      this.#fetching = fetching.catch(() => undefined);
      await fetching;
    }
    if (this.#changes.size > 0) this.#snapshot = this.#snapshot.with(this.#changes);
    this.#changes.clear();
    return this.#snapshot;
  }

  /** Every stored path, as of the last update. */
  get paths(): string[] {
    return [...(this.#versions?.keys() ?? [])];
  }

  /** An unreachable store fails the query, and the next query reads the same paths again. */
  async #fetch(versions: Versions): Promise<void> {
    const changed = (this.#takeChanges ??= versions.follow())();
    const unread = (this.#unread = this.#unread.concat(changed.filter(kindOf)));
    const size = this.store.readMany ? READS_AT_ONCE.together : READS_AT_ONCE.singly;
    await forEachInTurns(Array(Math.ceil(unread.length / size)).keys(), async () => {
      const paths = unread.slice(-size);
      const found = await this.#read(paths.filter((path) => versions.has(path)));
      await forEachInTurns(paths, (path) => this.#takeIn(path, () => found.get(path)));
      unread.length -= paths.length;
    });
    this.#versions = versions;
  }

  async #read(paths: string[]): Promise<Map<string, StoredContent | undefined>> {
    if (this.store.readMany && paths.length > 0) return this.store.readMany(paths);
    return new Map(await Promise.all(paths.map(async (path) => [path, await this.store.read(path)] as const)));
  }

  /** An entry that cannot be read is left out, with a warning. */
  #takeIn(path: string, read: () => StoredContent | undefined): void {
    const { settings } = this;
    let document: Document | undefined;
    let fresh: Document | undefined;
    const old =
      this.#standIns.get(path) ?? (this.#changes.has(path) ? this.#changes.get(path) : this.#snapshot.at(path));
    this.#standIns.delete(path);
    try {
      const stored = read();
      document = stored && settings.documentOf(path, stored);
      if (document?.fields) fresh = document;
    } catch (error) {
      settings.warn(error);
      const standIn = document && standInFor(document);
      if (standIn) this.#standIns.set(path, standIn);
    }
    settings.onReplace(old, fresh ?? this.#standIns.get(path));
    this.#changes.set(path, fresh);
  }
}
