import { andThen, type MaybePromise } from '../../views/maybe-promise.js';
import { forEachInSteps, type Steps } from '../time-slices.js';
import type { Locale } from '../../locales/locale.js';
import type { Locales } from '../../locales/locales.js';
import type { Document } from '../entries/document.js';
import { pagePathOf, storedPathsFor } from '../entries/kinds.js';
import { Collection } from './collection.js';
import { Columns } from './columns.js';
import { Follower } from './follower.js';
import { SearchIndex } from './search-index.js';
import { changedIds, Snapshot, type Documents } from './snapshot.js';

/** Makes a repository's collection for each locale, with and without private entries. Each takes in only what changed. */
export class Collections {
  readonly #byKey = new Map<string, (snapshot: Snapshot) => MaybePromise<Collection>>();
  readonly #columns = new Columns();
  #searchIndex: SearchIndex | undefined;
  readonly #search = new Follower<Documents>([], (before, after) => this.#index(before, after));

  constructor(
    private readonly locales: Locales,
    private readonly isPrivate: (document: Document) => boolean,
  ) {}

  of(snapshot: Snapshot, locale: Locale, withPrivate: boolean): MaybePromise<Collection> {
    const key = `${locale.tag} ${withPrivate}`;
    let collect = this.#byKey.get(key);
    if (!collect) this.#byKey.set(key, (collect = this.#collector(locale, withPrivate)));
    return collect(snapshot);
  }

  #collector(locale: Locale, withPrivate: boolean): (snapshot: Snapshot) => MaybePromise<Collection> {
    const collectionOf = (shown: Documents, { ids, documents }: Snapshot): Collection =>
      new Collection(shown, ids, locale.tag, this.#columns, () =>
        andThen(this.#search.update(documents), () => (this.#searchIndex ??= new SearchIndex())),
      );
    const update = (shown: Documents, before: Snapshot, after: Snapshot): Steps<Documents> =>
      this.#shown(shown, before, after, locale, withPrivate);
    let collection = collectionOf([], Snapshot.EMPTY);
    const follower = new Follower(Snapshot.EMPTY, function* (before, after) {
      collection = collectionOf(yield* update(collection.documents, before, after), after);
    });
    return (snapshot) => andThen(follower.update(snapshot), () => collection);
  }

  /** For each page, the document that `get` would return in this locale. */
  *#shown(old: Documents, before: Snapshot, after: Snapshot, locale: Locale, withPrivate: boolean): Steps<Documents> {
    const shown = old.slice();
    const decide = (id: number): void => {
      const document = after.documents[id];
      const isShown = document && this.#isBest(document, after, locale) && (withPrivate || !this.isPrivate(document));
      shown[id] = isShown ? document : undefined;
      // Read ahead, because a caller of `tagCounts` may be unable to wait.
      if (isShown) this.#columns.tags(id, document);
    };
    const ids = changedIds(before.documents, after.documents);
    yield* forEachInSteps(ids, decide);
    if (before === Snapshot.EMPTY) return shown;
    // A translation or an HTML file that comes or goes hides or shows the page's other files.
    yield* forEachInSteps(ids, (id) => {
      const pages = [before, after].flatMap(({ documents }) => documents[id] ?? []);
      for (const path of pages.flatMap((document) => this.#namesOf(document, locale)).flatMap(storedPathsFor)) {
        const other = after.ids.get(path);
        if (other !== undefined) decide(other);
      }
    });
    return shown;
  }

  #isBest(document: Document, snapshot: Snapshot, locale: Locale): boolean {
    const own = pagePathOf(document.path);
    for (const name of this.#namesOf(document, locale)) {
      const best = storedPathsFor(name).find((path) => path === document.path || snapshot.ids.has(path));
      // No path stands for a suffix in capitals, as in `a.MD`.
      if (best !== undefined || name === own) return best === undefined || best === document.path;
    }
    return false;
  }

  /** The names of a document's page in a locale, best first. */
  #namesOf({ path }: Document, locale: Locale): string[] {
    const own = pagePathOf(path);
    return locale.pathsFor(this.locales.inName(own)?.path ?? own);
  }

  *#index(before: Documents, after: Documents): Steps {
    const index = (this.#searchIndex ??= new SearchIndex());
    for (const id of changedIds(before, after)) {
      const document = after[id];
      index.set(id, document);
      if (document) this.#columns.prepare(id, document);
      yield;
    }
  }
}
