import { LRUCache } from 'lru-cache';
import type { TimeZone } from '../../java/formats/time-zones.js';
import type { Locale } from '../../locales/locale.js';
import type { Locales } from '../../locales/locales.js';
import type { Document } from '../entries/document.js';
import { pagePathOf, storedPathsFor } from '../entries/kinds.js';
import { Collection } from './collection.js';
import { Columns } from './field-values.js';
import type { SearchIndex } from '../search/search-index.js';
import type { Shown } from './shown.js';

/** Keeps a collection for each language and kind of visitor, and what they all share. */
export class Collections {
  readonly #collections = new LRUCache<string, Collection>({ max: 100 });
  readonly #columns = new Columns();
  #searchIndex: Promise<SearchIndex> | undefined;

  constructor(
    private readonly locales: Locales,
    private readonly timeZone: TimeZone,
    private readonly pageOf: (path: string) => string,
  ) {}

  of(locale: Locale, { kind }: Shown): Collection {
    const key = `${locale.tag} ${kind}`;
    let collection = this.#collections.get(key);
    if (!collection) {
      collection = new Collection({
        language: locale.tag,
        timeZone: this.timeZone,
        columns: this.#columns,
        pageOf: this.pageOf,
        search: async (words, { snapshot, documents }, revision) => {
          this.#searchIndex ??= import('../search/search-index.js').then(
            ({ SearchIndex }) => new SearchIndex(this.locales),
          );
          return (await this.#searchIndex).search(words, locale, snapshot.documents, documents, revision);
        },
        isBest: (document, exists) => this.#isBest(document, exists, locale),
      });
      this.#collections.set(key, collection);
    }
    return collection;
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
}
