import { LRUCache } from 'lru-cache';
import { isPublishedFor, nextChangeOf, STRANGER, type Visitor } from '../access/audience.js';
import { encodePath, segmentsOf } from '../urls/paths.js';
import type { RenderDependencies } from '../files/render-dependencies.js';
import type { SiteFile } from '../files/site-file.js';
import { SiteError } from '../errors/site-error.js';
import { didYouMean } from '../errors/suggest.js';
import type { Locale } from '../locales/locale.js';
import type { AddressTable } from './addresses/address-table.js';
import { Audiences } from './audiences.js';
import { Catalog } from './catalog.js';
import { Document } from './entries/document.js';
import { Entry, type BodyMaker } from './entries/entry.js';
import type { EntryAudience } from './entries/entry-audience.js';
import { isData, isInDrafts, kindOf, pagePathOf, storedPathsFor } from './entries/kinds.js';
import { folderOf } from './links/url-paths.js';
import type { Shown } from './queries/shown.js';
import type { Snapshot } from './queries/snapshot.js';
import { checkQuery, pathPrefixOf } from './queries/query.js';
import { resultsOf, type Results } from './queries/results.js';
import type { Reader, RepositorySettings } from './repository-settings.js';
import type { ContentStore, StoredContent } from './store.js';
import { FileStore } from './stores/file-store.js';
import { Tree } from './tree/tree.js';
import { RepositoryWriter } from './writing/repository-writer.js';

/** The result of a lookup. `draft` means that what exists is not published for the reader. */
export type Found = Document | 'draft' | undefined;

/** An entry to which a file or a former address belongs. */
export interface Owner {
  readonly repository: ContentRepository;
  readonly document: Document;
}

/** `only-run` is for an entry that may itself turn the visitor away. It gets its say, and prints nothing. */
export type Withholding = 'withheld' | 'only-run' | undefined;

/** Decides what a reader is shown. */
export interface ContentAccess {
  shownIn(repository: ContentRepository, snapshot: Snapshot, reader: Reader, withPrivate: boolean): Promise<Shown>;
  /** Whether the reader's visitor could open an entry's page now. */
  mayOpen(repository: ContentRepository, document: Document, reader: Reader): Promise<boolean>;
  /** The same for whatever is at a stored path, such as a folder or a file beside content. */
  mayOpenPath(repository: ContentRepository, path: string, reader: Reader): Promise<boolean>;
  /** Whether an action reads a page that the visitor has asked for by a parameter, and would be turned away from. */
  refusesChoice(repository: ContentRepository, path: string, document: Document, reader: Reader): Promise<boolean>;
  /** Whether an entry that a template names, to include it or to read from it, is kept from the visitor. */
  withholds(
    repository: ContentRepository,
    document: Document,
    reader: Reader,
    isIncluded: boolean,
  ): Promise<Withholding>;
  /** Whether some template includes exactly this path. */
  isNamedByTemplate(path: string): boolean;
  hasOwnGuards(repository: ContentRepository, document: Document): boolean;
}

/** To compare a name with those of a larger folder would hold up other requests. */
const MAX_SUGGESTIONS = 2000;
/** Requests can name any number of paths, of any length. */
const MAX_CACHED = { paths: 2000, pathLength: 200 };
const MAX_RENDERED = 2000;

const isInside = (path: string): boolean => !path.includes('..') || segmentsOf(path) !== undefined;

/** What the editor knows of a repository, and links and served files need. */
export interface Edits {
  /** The stored path that a renamed entry has now. */
  renamedTo(path: string): string | undefined;
  isUpload(path: string): boolean;
  /** The entries that use an upload. */
  usersOf(path: string): Promise<Document[]>;
}

/** A named set of content, whatever type of store holds it. */
export class ContentRepository {
  /** The store, if it is a folder. */
  readonly files: FileStore | undefined;
  readonly catalog: Catalog;
  readonly writer: RepositoryWriter;
  readonly audiences: Audiences;
  /** Set if an `<editor>` opens this repository. */
  edits: Edits | undefined;
  readonly #previews = new WeakMap<Visitor, Document>();
  /** Shared, since a function for each document would add up in a large repository. */
  readonly #warn = (problem: unknown): void => this.settings.warn(problem);
  readonly #documents = new WeakMap<StoredContent, Document>();
  /** A database may hold more than memory does, so only the entries that lists showed last keep their rendered bodies. */
  readonly #listed = new LRUCache<Document, true>({
    max: MAX_RENDERED,
    dispose: (_, document) => document.releaseAll(),
  });
  readonly #candidates = new Map<Locale, Map<string, string[]>>();

  constructor(
    readonly name: string,
    readonly store: ContentStore,
    readonly access: ContentAccess,
    readonly settings: RepositorySettings,
  ) {
    this.files = store instanceof FileStore ? store : undefined;
    this.writer = new RepositoryWriter(name, store, settings, {
      normalised: (path) => this.#normalised(path),
      trusts: (path) => this.trusts(path),
    });
    this.audiences = new Audiences(store, settings, this);
    this.catalog = new Catalog(store, settings, {
      documentOf: (path, stored) => this.documentOf(path, stored),
      shownIn: (snapshot, reader, withPrivate) => access.shownIn(this, snapshot, reader, withPrivate),
      isFileShown: async (path, reader) => !this.isPrivate(path) && access.mayOpenPath(this, path, reader),
    });
  }

  /** The best text for a path: in the reader's language, and Markdown where there is no HTML. */
  async lookUp(path: string, reader: Reader): Promise<Found> {
    if (this.files) return this.lookUpFile(path, reader);
    let found: Found;
    for (const name of this.candidatesFor(path, reader.locale)) {
      const stored = this.#previewAt(name, reader) ?? (await this.store.read(name, reader.dependencies));
      const original =
        stored && (await this.audiences.fetchOriginal(this.documentOf(name, stored), reader.dependencies));
      found = this.#foundAt(name, stored, original, reader) ?? found;
      if (found instanceof Document) break;
    }
    // A refusal counts only for the path itself, and only if no translation or Markdown source stands in for it.
    const refusal = found ? undefined : this.store.refusalOf?.(this.#normalised(path));
    if (refusal) throw refusal;
    return found;
  }

  /** Like `lookUp`, for code that cannot wait. Finds nothing unless the repository is a folder. */
  lookUpFile(path: string, reader: Reader): Found {
    let found: Found;
    for (const name of this.candidatesFor(path, reader.locale)) {
      const stored = this.#previewAt(name, reader) ?? this.files?.read(name, reader.dependencies);
      found =
        this.#foundAt(name, stored, stored && this.audiences.readOriginal(name, reader.dependencies), reader) ?? found;
      if (found instanceof Document) break;
    }
    return found;
  }

  /** This visitor finds the document by its path, whatever is stored there and whether or not it is published. */
  showOnlyTo(visitor: Visitor, document: Document): void {
    this.#previews.set(visitor, document);
  }

  #previewAt(name: string, { visitor }: Reader): StoredContent | undefined {
    const document = visitor && this.#previews.get(visitor);
    return document?.path === name ? document.stored : undefined;
  }

  /** What a folder holds at exactly this path, whoever may see it. */
  documentAt(path: string, dependencies?: RenderDependencies): Document | undefined {
    const stored = this.files?.read(path, dependencies);
    return stored && this.documentOf(path, stored);
  }

  /** Like `lookUp`, but finds nothing instead of throwing for a path outside the repository. */
  async probe(path: string, reader: Reader): Promise<Found> {
    return isInside(path) ? this.lookUp(path, reader) : undefined;
  }

  probeFile(path: string, reader: Reader): Found {
    return isInside(path) ? this.lookUpFile(path, reader) : undefined;
  }

  async exists(path: string, reader: Reader): Promise<boolean> {
    // A picture or download cannot be read as text.
    if (!kindOf(path) && !isInDrafts(path) && (await this.readFile(path, reader.dependencies))) return true;
    return (await this.probe(path, reader)) instanceof Document;
  }

  entryOf(found: Found, bodyOf?: BodyMaker, locale = this.settings.locales.default): Entry | null {
    return found instanceof Document ? new Entry(found, this.urlOf(found, locale), bodyOf) : null;
  }

  /** The entry's encoded address, with the base path and the language's prefix. */
  urlOf(document: Document, locale: Locale): string {
    const { basePath, locales, urls } = this.settings;
    if (urls.elements.length === 0 && !locales.hasPrefixes) return this.ownUrlOf(pagePathOf(document.path));
    const own = `/${pagePathOf(document.path)}`;
    const { address, page, language } = urls.placementOf(document);
    if (!locales.hasPrefixes) return basePath + encodePath(address ?? own);
    const isReadable = locale.pathsFor(page).includes(own);
    return basePath + encodePath(locales.prefixed(address ?? page, isReadable ? locale : (language ?? locale)));
  }

  /** The URL of a stored path itself. */
  ownUrlOf(path: string): string {
    return `${this.settings.basePath}/${encodePath(path.toWellFormed())}`;
  }

  /** Every path at which a page may be stored, in any language. */
  pathsOfPage(page: string): string[] {
    return this.settings.locales.all.flatMap((locale) => this.candidatesFor(page, locale));
  }

  addresses(): AddressTable | undefined {
    return this.catalog.addresses();
  }

  documents(dependencies?: RenderDependencies): Promise<Document[]> {
    return this.catalog.documents(dependencies);
  }

  /** The stored paths in a folder and those below it, sorted. */
  list(folder: unknown, withPrivate: boolean, reader: Reader): Promise<string[]> {
    return this.catalog.paths(pathPrefixOf(folder), withPrivate, reader);
  }

  async find(
    written: unknown,
    reader: Reader,
    bodyOf?: BodyMaker,
    pageUrlOf?: (page: number) => string,
  ): Promise<Results> {
    const { locale, dependencies } = reader;
    const query = checkQuery(written);
    this.settings.markdown.addTo(dependencies);
    const matches = await this.catalog.select(query.selection, query.withPrivate, reader);
    return resultsOf(matches, query, this.#listedEntryMaker(locale, bodyOf), pageUrlOf);
  }

  /** `currentPaths` are the paths that the page being answered is known by, best first. */
  async tree(folder: unknown, reader: Reader, bodyOf: BodyMaker, currentPaths: string[]): Promise<Tree> {
    const { locale, dependencies } = reader;
    const { selection } = checkQuery({ under: folder, kind: 'page' });
    this.settings.markdown.addTo(dependencies);
    const outline = await this.catalog.outline(selection, reader);
    const { basePath, locales } = this.settings;
    return new Tree(outline, {
      trail: currentPaths.map((path) => outline.trailTo(path)).find(Boolean) ?? [],
      urlOf: (document) => this.urlOf(document, locale),
      urlAt: (path) => basePath + encodePath(locales.prefixed(path, locale)),
      entryOf: this.#listedEntryMaker(locale, bodyOf),
    });
  }

  #listedEntryMaker(locale: Locale, bodyOf: BodyMaker | undefined): (document: Document) => Entry {
    const listedBody: BodyMaker = (document, merged) => {
      const body = document.orEmpty(() => (bodyOf ? bodyOf(document, merged) : document.printable));
      if (!(body instanceof Promise)) return body;
      return body.catch((error: unknown) =>
        document.orEmpty<never>(() => {
          throw error;
        }),
      );
    };
    return (document) => {
      if (!this.files && !isData(document.kind)) this.#listed.set(document, true);
      return new Entry(document, this.urlOf(document, locale), listedBody);
    };
  }

  /** The picture or download at a stored path, whoever asks. */
  async readFile(path: string, dependencies?: RenderDependencies): Promise<SiteFile | Buffer | undefined> {
    return isInside(path) ? this.store.readFile?.(this.#normalised(path), dependencies) : undefined;
  }

  /** Whether a stored path is in a folder, and no link leads out of that. */
  liesUnder(path: string, folder: string): boolean {
    if (!path.startsWith(folder)) return false;
    const file = folder === '' ? undefined : this.files?.fileAt(path);
    return !file || this.files?.root.pathOf(file).startsWith(`/${folder}`) === true;
  }

  holds(document: Document): boolean {
    return this.#documents.get(document.stored) === document;
  }

  /** A pattern that matches an entry also matches its Markdown source, its HTML page and its translations. */
  isPrivate(path: string): boolean {
    const { privatePaths, locales } = this.settings;
    if (privatePaths.length === 0) return false;
    const page = pagePathOf(path.startsWith('/') ? path : `/${path}`);
    const names = [page, locales.inName(page)?.path ?? page].flatMap(storedPathsFor);
    return privatePaths.some((pattern) => names.some((name) => pattern.matches(name)));
  }

  /** Whether `<public>` opens a file. It opens none of the editor's uploads, which may be left from a guarded entry. */
  isPublic(path: string): boolean {
    return this.settings.publicPaths.some((pattern) => pattern.matches(`/${path}`)) && !this.edits?.isUpload(path);
  }

  /** A file that visitors can write through another repository is not trusted here either. */
  trusts(path: string): boolean {
    return this.settings.isTrusted && !this.files?.isVisitors(path);
  }

  notFound(path: string): SiteError {
    const root = this.files?.root;
    const folder = folderOf(path);
    const names = root?.namesIn(folder) ?? [];
    const suggestion = names.length > MAX_SUGGESTIONS ? '' : didYouMean(path.slice(folder.length), names);
    return new SiteError('content-not-found', `content "${path}" was not found in the repository "${this.name}"`, {
      hint: root && `Looked for ${root.nameOf(path)}. ${suggestion}`.trim(),
    });
  }

  #normalised(path: string): string {
    const segments = segmentsOf(path);
    if (segments) return segments.join('/');
    throw new SiteError('path-outside-repository', `"${path}" leads out of the repository "${this.name}"`);
  }

  /** The stored paths that may answer for a path in a language, best first. */
  candidatesFor(path: string, locale: Locale): string[] {
    let known = this.#candidates.get(locale);
    if (!known || known.size >= MAX_CACHED.paths) this.#candidates.set(locale, (known = new Map<string, string[]>()));
    let names = known.get(path);
    if (!names) {
      const name = this.#normalised(path);
      names = [];
      if (!/^$|\0/.test(name)) for (const page of locale.pathsFor(name)) names.push(...storedPathsFor(page));
      if (path.length <= MAX_CACHED.pathLength) known.set(path, names);
    }
    return names;
  }

  #foundAt(name: string, stored: StoredContent | undefined, original: Document | undefined, reader: Reader): Found {
    if (!stored) return undefined;
    const { dependencies, visitor = STRANGER } = reader;
    const document = this.documentOf(name, stored);
    if (!this.files && dependencies?.isRecording) dependencies.otherContent.push(`${this.name}: ${name}`);
    if (document.kind === 'markdown') this.settings.markdown.addTo(dependencies);
    if (reader.withHidden || this.#previewAt(name, reader)) return document;
    let audience: EntryAudience;
    try {
      audience = this.audiences.withOriginal(document, original);
    } catch (error) {
      // It may have been meant to be a draft.
      if (visitor.seesDrafts) return document;
      throw error;
    }
    dependencies?.expireAt(nextChangeOf(audience));
    return isPublishedFor(visitor, audience) ? document : 'draft';
  }

  documentOf(path: string, stored: StoredContent): Document {
    let document = this.#documents.get(stored);
    if (document?.path !== path) {
      this.#documents.set(
        stored,
        (document = new Document(
          path,
          stored,
          this.trusts(path),
          this.settings.markdown,
          this.#warn,
          this.settings.timeZone,
        )),
      );
    }
    return document;
  }
}

export const noSuchPage = (repository: ContentRepository, path: string): SiteError =>
  new SiteError('page-not-found', `the repository "${repository.name}" has no ${path}`, { status: 404 });
