import type { Locale } from '../../locales/locale.js';
import type { Locales } from '../../locales/locales.js';
import type { Document } from '../entries/document.js';
import { pagePathOf, storedPathsFor } from '../entries/kinds.js';
import { forEachInTurns } from '../turns.js';
import { Collection } from './collection.js';
import { Columns } from './field-values.js';
import { SearchIndex } from './search-index.js';
import type { Documents, Snapshot } from './entry-index.js';
import type { TimeZone } from '../../java/formats/time-zones.js';

/** What one kind of visitor is shown of a snapshot: 1 or 0 for each id. */
export interface Shown {
  /** An entry that is not published does not stand in the way of its other languages. */
  readonly published: Uint8Array;
  readonly listed: Uint8Array;
  /** Whether the site's own guards have let the visitor see any of them. */
  readonly hasGuarded: boolean;
}

/** Makes the collection that a reader sees in a snapshot. */
export class Collections {
  readonly #collections = new WeakMap<Shown, Map<Locale, Promise<Collection>>>();
  readonly #columns = new Columns();
  #searchIndex: SearchIndex | undefined;
  #indexed: Documents = [];
  #indexing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly locales: Locales,
    private readonly timeZone: TimeZone,
  ) {}

  of(snapshot: Snapshot, locale: Locale, shown: Shown): Promise<Collection> {
    let byLocale = this.#collections.get(shown);
    if (!byLocale) this.#collections.set(shown, (byLocale = new Map<Locale, Promise<Collection>>()));
    let collection = byLocale.get(locale);
    if (!collection) byLocale.set(locale, (collection = this.#collect(snapshot, locale, shown)));
    return collection;
  }

  /** For each page, the document that `get` would return in this locale. */
  async #collect(snapshot: Snapshot, locale: Locale, { published, listed }: Shown): Promise<Collection> {
    const shown: (Document | undefined)[] = [];
    const exists = (path: string): boolean => published[snapshot.ids.get(path) ?? -1] === 1;
    await forEachInTurns(snapshot.documents.entries(), ([id, document]) => {
      const isShown = document && listed[id] && this.#isBest(document, exists, locale);
      shown[id] = isShown ? document : undefined;
      // Read ahead, because `tagCounts` cannot wait.
      if (isShown) this.#columns.tags(id, document);
    });
    return new Collection(
      shown,
      snapshot.ids,
      locale.tag,
      this.#columns,
      () => this.#searchIndexOf(snapshot),
      this.timeZone,
    );
  }

  #isBest(document: Document, exists: (path: string) => boolean, locale: Locale): boolean {
    const own = pagePathOf(document.path);
    for (const name of locale.pathsFor(this.locales.inName(own)?.path ?? own)) {
      const best = storedPathsFor(name).find((path) => path === document.path || exists(path));
      // No path stands for a suffix in capitals, as in `a.MD`.
      if (best !== undefined || name === own) return best === undefined || best === document.path;
    }
    return false;
  }

  /** All readers share one search index, so its updates run one after another. */
  #searchIndexOf({ documents }: Snapshot): Promise<SearchIndex> {
    const indexing = this.#indexing.then(() => this.#index(documents));
    this.#indexing = indexing.catch(() => undefined);
    return indexing;
  }

  async #index(documents: Documents): Promise<SearchIndex> {
    const index = (this.#searchIndex ??= new SearchIndex());
    const before = this.#indexed;
    if (documents === before) return index;
    await forEachInTurns(Array(Math.max(before.length, documents.length)).keys(), (id) => {
      const document = documents[id];
      if (document === before[id]) return;
      index.set(id, document);
      if (document) this.#columns.prepare(id, document);
    });
    this.#indexed = documents;
    return index;
  }
}
