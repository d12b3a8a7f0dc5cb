import { asSiteError, SiteError } from '../../errors/site-error.js';
import type { RenderDependencies } from '../../files/render-dependencies.js';
import type { Document } from '../entries/document.js';
import { kindOf } from '../entries/kinds.js';
import type { ContentStore, StoredContent } from '../store.js';
import { FileStore } from '../stores/file-store.js';
import { FolderFollower } from '../stores/file-versions.js';
import type { Change, Versions } from '../stores/listing.js';
import { forEachInTurns } from '../turns.js';
import { Snapshots, type Snapshot } from './snapshot.js';

export interface IndexSettings {
  documentOf(path: string, stored: StoredContent): Document;
  /** Told of each entry that was added, changed or removed. */
  onReplace(old: Document | undefined, fresh: Document | undefined): void;
  /** What holds the address of an entry that cannot be read, if anything. */
  standInFor(broken: Document): Document | undefined;
  pageOf(path: string): string;
  warn(problem: unknown): void;
}

const READS_AT_ONCE = { singly: 8, together: 100 };

/** The entries of one repository, in memory. Only those whose version has changed are read again. */
export class EntryIndex {
  /** Only a folder has one. */
  readonly follower: FolderFollower | undefined;
  readonly #snapshots: Snapshots;
  /** What has been read since the snapshot was made. */
  readonly #changes = new Map<string, Document | undefined>();
  /** They hold the addresses of entries that cannot be read. */
  readonly #standIns = new Map<string, Document>();
  readonly #unreadable = new Map<string, SiteError>();
  #versions: Versions | undefined;
  #takeChanges: (() => Change[]) | undefined;
  /** Changed paths that are yet to be read, and whether each exists. */
  readonly #unread = new Map<string, boolean>();
  #fetching: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: ContentStore,
    private readonly settings: IndexSettings,
  ) {
    this.#snapshots = new Snapshots((path) => settings.pageOf(path));
    if (!(store instanceof FileStore)) return;
    this.follower = new FolderFollower(store.listing, (path, exists) => {
      if (kindOf(path)) this.#takeIn(path, () => (exists ? store.read(path) : undefined));
    });
  }

  /** Notes each entry under a folder that cannot be read, as of the last update. */
  noteLeftOut(prefix: string, dependencies: RenderDependencies | undefined): void {
    for (const [path, mistake] of this.#unreadable) if (path.startsWith(prefix)) dependencies?.noteMistake(mistake);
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
    if (this.#changes.size > 0) this.#snapshots.apply(this.#changes);
    this.#changes.clear();
    return this.#snapshots.latest;
  }

  /** The stored paths in and below a folder, but for entries that are yet to be read. Call it right after `update`. */
  pathsIn(prefix: string): string[] {
    const { latest } = this.#snapshots;
    const paths = this.#versions?.pathsIn(prefix) ?? [];
    return paths.filter((path) => !kindOf(path) || latest.at(path) !== undefined || this.#unreadable.has(path));
  }

  /** An unreachable store fails the query, and the next query reads the same paths again. */
  async #fetch(versions: Versions): Promise<void> {
    for (const [path, exists] of (this.#takeChanges ??= versions.follow())())
      if (kindOf(path)) this.#unread.set(path, exists);
    const unread = [...this.#unread.keys()];
    const size = this.store.readMany ? READS_AT_ONCE.together : READS_AT_ONCE.singly;
    await forEachInTurns(Array(Math.ceil(unread.length / size)).keys(), async () => {
      const paths = unread.splice(-size);
      const found = await this.#read(paths.filter((path) => this.#unread.get(path)));
      await forEachInTurns(paths, (path) => {
        this.#takeIn(path, () => found.get(path));
        this.#unread.delete(path);
      });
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
      this.#standIns.get(path) ?? (this.#changes.has(path) ? this.#changes.get(path) : this.#snapshots.latest.at(path));
    this.#standIns.delete(path);
    this.#unreadable.delete(path);
    try {
      const stored = read();
      document = stored && settings.documentOf(path, stored);
      if (document?.fields) fresh = document;
    } catch (error) {
      settings.warn(error);
      const { code, message, place } = asSiteError(error);
      this.#unreadable.set(path, new SiteError(code, `${path} is left out of lists: ${message}`, { place }));
      const standIn = document && settings.standInFor(document);
      if (standIn) this.#standIns.set(path, standIn);
    }
    settings.onReplace(old, fresh ?? this.#standIns.get(path));
    this.#changes.set(path, fresh);
  }
}
