import { isHeld } from '../files/file-gate.js';
import { isListed } from '../files/file-root.js';
import { andThen, type MaybePromise } from '../views/maybe-promise.js';
import { withoutSuffix } from '../urls/paths.js';
import type { RenderDependencies } from '../files/render-dependencies.js';
import { forEachInSteps, Task, tryNow, withoutBlocking, type Steps } from './time-slices.js';
import { AddressTable } from './addresses/address-table.js';
import { hasPage, type Placement } from './addresses/url-rules.js';
import type { Document } from './entries/document.js';
import { kindOf, pagePathOf } from './entries/kinds.js';
import { Collections } from './queries/collections.js';
import { EntryIndex, type IndexSettings } from './queries/entry-index.js';
import type { Matches } from './queries/matches.js';
import type { Selection } from './queries/query.js';
import type { Snapshot } from './queries/snapshot.js';
import type { Reader, RepositorySettings } from './repository-settings.js';
import type { ContentStore } from './store.js';
import { FileStore } from './stores/file-store.js';
import { outlineOf, type Outline } from './tree/branch.js';

interface EntrySource extends Pick<IndexSettings, 'read' | 'isHidden'> {
  isPrivate(path: string): boolean;
}

/** What is known of all a repository's entries together. Each question first catches up with the store. */
export class Catalog {
  /** The addresses without catching up. Undefined until they have been built once. */
  lastAddresses: AddressTable | undefined;
  readonly #files: FileStore | undefined;
  readonly #index: EntryIndex;
  readonly #addresses: AddressTable | undefined;
  readonly #collections: Collections;
  readonly #outlines = new WeakMap<Matches, Task<Outline>>();

  constructor(
    private readonly store: ContentStore,
    private readonly settings: RepositorySettings,
    private readonly source: EntrySource,
  ) {
    const { urls, defaultPage, locales } = settings;
    this.#files = store instanceof FileStore ? store : undefined;
    this.#addresses = urls.elements.length > 0 ? new AddressTable(urls, defaultPage) : undefined;
    this.#index = new EntryIndex({
      ...source,
      onReplace: (old, fresh) => this.#addresses?.replace(old, fresh),
      warn: (problem) => settings.warn(problem),
    });
    this.#collections = new Collections(locales, (document) => document.isPrivate || source.isPrivate(document.path));
  }

  /** Undefined without `<urls>`, which only a folder may have, so that nothing is awaited. */
  addresses(): AddressTable | undefined {
    if (this.#addresses && this.#files) this.#index.updateNow(this.#files.versions());
    return (this.lastAddresses = this.#addresses);
  }

  /** The placements of a page's entries, sorted by file. While the table is behind, they come from the files. */
  placementsOf(page: string): Placement[] {
    try {
      const table = tryNow(() => this.addresses());
      if (!(table instanceof Promise)) return table?.byPage.get(page) ?? [];
    } catch (error) {
      if (!isHeld(error)) throw error;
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

  /** One entry of a folder, without waiting for the others. Undefined for a hidden draft or a broken entry. */
  readAlone(path: string): Document | undefined {
    return this.#index.readAlone(path);
  }

  /** Every entry but the hidden drafts, in all languages. A folder answers synchronously. */
  documents(dependencies?: RenderDependencies): MaybePromise<Document[]> {
    const updating = this.#files
      ? this.#index.updateNow(this.#files.versions(dependencies))
      : this.#update(dependencies);
    return andThen(updating, () => this.#index.snapshot.documents.filter((document) => document !== undefined));
  }

  /** The stored paths that start with `folder`, sorted. */
  paths(folder: string, withPrivate: boolean, dependencies?: RenderDependencies): MaybePromise<string[]> {
    return andThen(this.#update(dependencies), () => {
      const { snapshot } = this.#index;
      return andThen(this.#index.paths(), (all) => new Task(this.#listed(all, snapshot, folder, withPrivate)).result());
    });
  }

  select(selection: Selection, withPrivate: boolean, { locale, dependencies }: Reader): MaybePromise<Matches> {
    const collecting = andThen(this.#update(dependencies), () =>
      this.#collections.of(this.#index.snapshot, locale, withPrivate),
    );
    return andThen(collecting, (collection) => collection.select(selection));
  }

  /** The public matches as a tree of folders. */
  outline(selection: Selection, reader: Reader): MaybePromise<Outline> {
    return andThen(this.select(selection, false, reader), (matches) => {
      let task = this.#outlines.get(matches);
      if (!task) {
        const steps = outlineOf(
          selection.folder,
          matches.unsorted(),
          ({ path }) => this.pageOf(path),
          reader.locale.tag,
        );
        this.#outlines.set(matches, (task = new Task(steps)));
      }
      return task.result();
    });
  }

  /** A stored path as a page, without a language in its name. */
  pageOf(path: string): string {
    return this.settings.locales.inName(pagePathOf(path))?.path ?? pagePathOf(path);
  }

  *#listed(all: readonly string[], snapshot: Snapshot, folder: string, withPrivate: boolean): Steps<string[]> {
    const isShown = (path: string): boolean =>
      withPrivate || !(this.source.isPrivate(path) || snapshot.at(path)?.isPrivate);
    const paths: string[] = [];
    yield* forEachInSteps(all, (path) => path.startsWith(folder) && isShown(path) && paths.push(path));
    return paths;
  }

  #update(dependencies: RenderDependencies | undefined): MaybePromise<void> {
    const files = this.#files;
    const listing = files ? withoutBlocking(() => files.versions(dependencies)) : this.store.versions(dependencies);
    // A folder may change during a wait, and an update to the versions from before that would go backwards.
    return andThen(listing, (versions) =>
      files ? withoutBlocking(() => this.#index.updateNow(files.versions())) : this.#index.update(versions),
    );
  }
}
