import { isMidDeploy } from '../files/file-gate.js';
import { isListed } from '../files/file-root.js';
import { withoutSuffix } from '../urls/paths.js';
import type { RenderDependencies } from '../files/render-dependencies.js';
import { forEachInTurns } from './turns.js';
import { AddressTable } from './addresses/address-table.js';
import { hasPage, type Placement } from './addresses/url-rules.js';
import type { Document } from './entries/document.js';
import { kindOf, pagePathOf } from './entries/kinds.js';
import type { Collection } from './queries/collection.js';
import { Collections } from './queries/collections.js';
import { isListedIn, type Shown } from './queries/shown.js';
import { EntryIndex, type IndexSettings } from './queries/entry-index.js';
import type { Snapshot } from './queries/snapshot.js';
import type { Matches } from './queries/results.js';
import type { Selection } from './queries/query.js';
import type { Reader, RepositorySettings } from './repository-settings.js';
import type { ContentStore } from './store.js';
import { FileStore } from './stores/file-store.js';
import type { Outline } from './tree/branch.js';
import { isPublishedFor } from '../access/audience.js';
import { writtenAudienceOf } from './entries/entry-audience.js';
import { standInFor } from './entries/stand-in.js';

interface EntrySource extends Pick<IndexSettings, 'documentOf'> {
  shownIn(snapshot: Snapshot, reader: Reader, withPrivate: boolean): Promise<Shown>;
  /** For a stored path that is no entry. */
  isFileShown(path: string, reader: Reader): Promise<boolean>;
}

/** What is known of all a repository's entries together. Each question first catches up with the store. */
export class Catalog {
  readonly #files: FileStore | undefined;
  readonly #index: EntryIndex;
  readonly #addresses: AddressTable | undefined;
  /** By the version of the shortcodes, whose output is among an entry's words. */
  readonly #collections = new WeakMap<object, Collections>();
  #hasBuiltAddresses = false;

  constructor(
    store: ContentStore,
    private readonly settings: RepositorySettings,
    private readonly source: EntrySource,
  ) {
    const { urls, defaultPage } = settings;
    this.#files = store instanceof FileStore ? store : undefined;
    this.#addresses = urls.elements.length > 0 ? new AddressTable(urls, defaultPage) : undefined;
    this.#index = new EntryIndex(store, {
      ...source,
      standInFor(broken) {
        const standIn = standInFor(broken);
        const audience = standIn && writtenAudienceOf(standIn, settings.timeZone);
        return audience && isPublishedFor(settings.usualVisitor, audience) ? standIn : undefined;
      },
      pageOf: (path) => this.pageOf(path),
      onReplace: (old, fresh) => this.#addresses?.replace(old, fresh),
      warn: (problem) => settings.warn(problem),
    });
  }

  /** Undefined without `<urls>`. It does at once what `updateAddresses` has left to do. */
  addresses(): AddressTable | undefined {
    if (this.#addresses) this.#index.follower?.updateNow();
    this.#hasBuiltAddresses = true;
    return this.#addresses;
  }

  /** The addresses without catching up. Undefined until they have been built once. */
  get lastAddresses(): AddressTable | undefined {
    return this.#hasBuiltAddresses ? this.#addresses : undefined;
  }

  /** Whether `addresses` has nothing to catch up with. */
  get hasCurrentAddresses(): boolean {
    return !this.#addresses || this.#index.follower?.isCurrent === true;
  }

  async updateAddresses(): Promise<void> {
    if (this.#addresses) await this.#index.follower?.update();
    this.#hasBuiltAddresses = true;
  }

  get isReadyForLinks(): boolean {
    return this.#files?.listing.isCurrent !== false && this.hasCurrentAddresses;
  }

  /** Catches up on what links between entries are resolved with: the folder's listing and the addresses. */
  async prepareLinks(): Promise<void> {
    await this.#files?.listing.update();
    await this.updateAddresses();
  }

  /** The placements of a page's entries, sorted by file. While the table is behind, they come from the files. */
  placementsOf(page: string): Placement[] {
    if (this.hasCurrentAddresses) {
      const placements = this.#addresses?.byPage.get(page) ?? [];
      // Asking for the file holds back one that a deploy has only just written.
      return placements.filter(({ document }) => this.#files?.fileAt(document.path));
    }
    const folder = page.slice(1, page.lastIndexOf('/') + 1);
    const stem = withoutSuffix(page).slice(1 + folder.length);
    return (this.#files?.root.namesIn(folder) ?? [])
      .filter((name) => name.startsWith(stem) && kindOf(name) && (folder + name).split('/').every(isListed))
      .map((name) => folder + name)
      .filter((path) => this.pageOf(`/${path}`) === page)
      .sort()
      .flatMap((path) => this.readAlone(path) ?? [])
      .filter(hasPage)
      .map((document) => this.settings.urls.placementOf(document));
  }

  /** One entry of a folder, without waiting for the others. Undefined for a broken entry. */
  readAlone(path: string): Document | undefined {
    try {
      const stored = this.#files?.read(path);
      const document = stored && this.source.documentOf(path, stored);
      return document?.fields ? document : undefined;
    } catch (error) {
      if (isMidDeploy(error)) throw error;
      // The index reports it.
      return undefined;
    }
  }

  /** Every entry in all languages, whoever may see it. */
  async documents(dependencies?: RenderDependencies): Promise<Document[]> {
    const { documents } = await this.#index.update(dependencies);
    return Array.from(documents.entries(), ([, document]) => document);
  }

  /** The stored paths that start with `prefix`, sorted. */
  async paths(prefix: string, withPrivate: boolean, reader: Reader): Promise<string[]> {
    const snapshot = await this.#index.update(reader.dependencies);
    const stored = this.#index.pathsIn(prefix).map((path) => ({ path, id: snapshot.idOf(path) }));
    const shown = await this.source.shownIn(snapshot, reader, withPrivate);
    const paths: string[] = [];
    await forEachInTurns(stored, async ({ path, id }) => {
      if (id === undefined ? withPrivate || (await this.source.isFileShown(path, reader)) : isListedIn(shown, id))
        paths.push(path);
    });
    return paths.sort();
  }

  async select(selection: Selection, withPrivate: boolean, reader: Reader): Promise<Matches> {
    const { collection, snapshot, shown } = await this.#collectionFor(selection, withPrivate, reader);
    const matches = await collection.select(selection, snapshot, shown);
    reader.dependencies?.expireAt(matches.expires);
    return matches;
  }

  /** The pages of a selection that has only a folder and a kind, as a tree. */
  async outline(selection: Selection, reader: Reader): Promise<Outline> {
    const { collection, snapshot, shown } = await this.#collectionFor(selection, false, reader);
    return collection.outline(selection, snapshot, shown);
  }

  async #collectionFor(
    { folder }: Selection,
    withPrivate: boolean,
    reader: Reader,
  ): Promise<{ collection: Collection; snapshot: Snapshot; shown: Shown }> {
    const snapshot = await this.#index.update(reader.dependencies);
    this.#index.noteLeftOut(folder, reader.dependencies);
    const shown = await this.source.shownIn(snapshot, reader, withPrivate);
    return { collection: this.#currentCollections().of(reader.locale, shown), snapshot, shown };
  }

  #currentCollections(): Collections {
    const { markdown, locales, timeZone } = this.settings;
    const version = markdown.shortcodes?.() ?? this;
    const collections =
      this.#collections.get(version) ?? new Collections(locales, timeZone, (path) => this.pageOf(path));
    this.#collections.set(version, collections);
    return collections;
  }

  /** A stored path as a page, without a language in its name. */
  pageOf(path: string): string {
    return this.settings.locales.inName(pagePathOf(path))?.path ?? pagePathOf(path);
  }
}
