import { isPublishedFor } from '../access/audience.js';
import type { RenderDependencies } from '../files/render-dependencies.js';
import type { Locale } from '../locales/locale.js';
import type { Document } from './entries/document.js';
import { writtenAudienceOf, type EntryAudience } from './entries/entry-audience.js';
import { pagePathOf } from './entries/kinds.js';
import type { Snapshot } from './queries/snapshot.js';
import type { RepositorySettings } from './repository-settings.js';
import type { ContentStore, StoredContent } from './store.js';
import { FileStore } from './stores/file-store.js';

/** Most entries say nothing of who may see them, and share this. */
const EVERYBODY: EntryAudience = Object.freeze({});

interface EntrySource {
  candidatesFor(path: string, locale: Locale): string[];
  documentAt(path: string, dependencies?: RenderDependencies): Document | undefined;
  documentOf(path: string, stored: StoredContent): Document;
  liesUnder(path: string, folder: string): boolean;
  isPrivate(path: string): boolean;
}

/** Whom a repository's entries are written for. `SiteAccess` adds what `<protect>` and the site's guards ask for. */
export class Audiences {
  /** Which roles may edit in which folder. */
  readonly editors: { under: string; roles: readonly string[] }[] = [];
  readonly #own = new WeakMap<Document, EntryAudience>();
  readonly #fetchedOriginals = new WeakMap<Document, Document>();

  constructor(
    private readonly store: ContentStore,
    private readonly settings: RepositorySettings,
    private readonly source: EntrySource,
  ) {}

  /** What an entry's front matter, its original's and `<private>` say. Rejects if front matter cannot be read. */
  async of(document: Document, dependencies?: RenderDependencies): Promise<EntryAudience> {
    return this.withOriginal(document, await this.fetchOriginal(document, dependencies));
  }

  /** The same without waiting, for an entry of a folder or one just looked up. Undefined if it cannot be read. */
  ofFile(document: Document): EntryAudience | undefined {
    try {
      const isFile = this.store instanceof FileStore;
      return this.withOriginal(
        document,
        isFile ? this.readOriginal(document.path) : this.#fetchedOriginals.get(document),
      );
    } catch {
      return undefined;
    }
  }

  /** The same for an entry of the index, which lacks those that cannot be read. */
  inIndex(snapshot: Snapshot, document: Document): EntryAudience | undefined {
    if (this.store instanceof FileStore) return this.ofFile(document);
    const originals = this.#originalPathsOf(document.path).map((path) => snapshot.at(path));
    return this.withOriginal(document, originals.find(Boolean));
  }

  /** By its own front matter or by `<private>`. One that cannot be read may have been meant to be. */
  isMarkedPrivate(document: Document): boolean {
    try {
      return this.withOriginal(document, undefined).isPrivate === true;
    } catch {
      return true;
    }
  }

  /** Whether links and addresses, which all visitors share, lead to an entry of a folder. */
  isLinked(document: Document): boolean {
    const audience = this.ofFile(document);
    return audience !== undefined && isPublishedFor(this.settings.usualVisitor, audience);
  }

  /** A translation is as hidden as its original, unless it says otherwise. */
  withOriginal(document: Document, original: Document | undefined): EntryAudience {
    let own = this.#own.get(document);
    if (!own) {
      const editors = this.editors.flatMap(({ under, roles }) =>
        this.source.liesUnder(document.path, under) ? roles : [],
      );
      const written = {
        ...writtenAudienceOf(document, this.settings.timeZone),
        ...(editors.length > 0 && { editors }),
      };
      own = this.source.isPrivate(document.path) ? { ...written, isPrivate: true } : written;
      this.#own.set(document, (own = Object.keys(own).length > 0 ? own : EVERYBODY));
    }
    return original ? { ...this.withOriginal(original, undefined), ...own } : own;
  }

  /** Where the original may be stored, if `path` is a translation's. */
  #originalPathsOf(path: string): string[] {
    const { locales } = this.settings;
    const translation = locales.isConfigured ? locales.inName(pagePathOf(path)) : undefined;
    return translation && translation.locale !== locales.default
      ? this.source.candidatesFor(translation.path, locales.default)
      : [];
  }

  readOriginal(path: string, dependencies?: RenderDependencies): Document | undefined {
    for (const name of this.#originalPathsOf(path)) {
      const original = this.source.documentAt(name, dependencies);
      if (original) return original;
    }
    return undefined;
  }

  async fetchOriginal(document: Document, dependencies?: RenderDependencies): Promise<Document | undefined> {
    for (const name of this.#originalPathsOf(document.path)) {
      const stored = await this.store.read(name, dependencies);
      if (!stored) continue;
      const original = this.source.documentOf(name, stored);
      this.#fetchedOriginals.set(document, original);
      return original;
    }
    this.#fetchedOriginals.delete(document);
    return undefined;
  }
}
