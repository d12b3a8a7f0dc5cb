import { LRUCache } from 'lru-cache';
import type { SiteFile } from '../../files/site-file.js';
import { forEachInTurns } from '../turns.js';
import type { Locale } from '../../locales/locale.js';
import { Document } from '../entries/document.js';
import { kindOf } from '../entries/kinds.js';
import type { ContentRepository } from '../repository.js';
import type { FileStore } from '../stores/file-store.js';
import { attachmentAt, isRefused } from './attachments.js';
import type { EntryLookup } from './entry-lookup.js';
import { isBundle, LinkResolver } from './link-resolver.js';
import { Mentions, type Mention } from './mentions.js';
import { referencesIn } from './references.js';
import { decoded, folderOf, nameOf, pathFrom } from './url-paths.js';

export interface PublishedFile {
  file: SiteFile;
  /** As it is stored. */
  path: string;
  /** Whoever may open one of these entries gets the file. Empty for a file that only `<public>` opens. */
  entries: readonly Document[];
}

/** An entry's use of a file, and the decoded URLs at which that use looks for it. */
interface Use {
  path: string;
  urls: string[];
}

/** Where an entry's relative links start. */
interface Start {
  /** The decoded folders of its addresses. */
  urls: string[];
  /** The names of all the folders that it lies in, by its path or by an address. */
  names: string[];
}

/** What has been worked out since the repository, a Markdown plug-in or a shortcode last changed. */
interface Known {
  readonly lookup: EntryLookup | undefined;
  readonly plugins: object | undefined;
  readonly shortcodes: object | undefined;
  /** By stored path. */
  readonly users: LRUCache<string, Document[]>;
  /** The stored path for each URL to which an entry moves a file. */
  readonly moved: LRUCache<string, { path: string | undefined }>;
  readonly uses: WeakMap<Document, Use[]>;
  /** The names of each folder's index files. */
  readonly bundles: Map<string, string[]>;
  /** The result of `all`, which spares the export a search for each file. */
  complete?: Map<string, PublishedFile>;
}

const MAX_SEARCHES = 1000;

/** Decides which files of a trusted folder repository are served, and at which URLs. */
export class PublishedFiles {
  readonly #resolver: LinkResolver;
  readonly #mentions: Mentions;
  readonly #starts = new WeakMap<Mention, Start>();
  #lastKnown: Known | undefined;

  constructor(
    readonly repository: ContentRepository,
    private readonly store: FileStore,
  ) {
    this.#resolver = LinkResolver.of(repository);
    this.#mentions = new Mentions(store);
  }

  /** `url` is encoded and has the base path. Renders only the entries that may refer to the file. */
  at(url: string): PublishedFile | undefined {
    if (!this.#hasFileFor(url)) return undefined;
    const wanted = decoded(url);
    const known = this.#known.complete?.get(wanted);
    if (known) return known;
    const publish = (path: string | undefined): PublishedFile | undefined =>
      path === undefined ? undefined : this.#publish(path, this.#usersOf(path));
    return publish(this.#resolver.fileAt(url)) ?? publish(this.#movedTo(wanted));
  }

  /** Does the long part of `at` in batches: thousands of entries may mention a cover.jpg, and have to be rendered. */
  async prepare(url: string): Promise<void> {
    const wanted = decoded(url);
    const name = nameOf(wanted);
    if (name === '' || isRefused(name)) return;
    await this.store.listing.update();
    if (!this.#hasFileFor(url) || this.#known.complete?.has(wanted)) return;
    await this.repository.catalog.updateAddresses();
    await this.#mentions.update(name);
    let path = this.#resolver.fileAt(url);
    if (path === undefined && !this.#known.moved.has(wanted))
      await forEachInTurns(this.#mentions.of(name), (mention) => this.#pathUsedAt(wanted, mention));
    path ??= this.#movedTo(wanted);
    if (path !== undefined && !this.#known.users.has(path))
      await forEachInTurns(this.#mentions.of(name), this.#userFinder(path));
  }

  #hasFileFor(url: string): boolean {
    const name = nameOf(decoded(url));
    return name !== '' && !isRefused(name) && this.#resolver.lookup?.hasFileNamed(name) === true;
  }

  /** Every file that is served to anyone, by each of its decoded URLs. Renders every entry, unless there is no file to publish. */
  all(): ReadonlyMap<string, PublishedFile> {
    const { lookup } = this.#resolver;
    const all = new Map<string, PublishedFile>();
    const paths = [...this.store.versions().keys()];
    const files = paths.filter((path) => attachmentAt(this.store, path));
    if (!lookup || files.length === 0) return all;
    const users = new Map(files.map((path): [string, Document[]] => [path, []]));
    const moved: Use[] = [];
    for (const entry of paths.flatMap((path) => this.#entryAt(path) ?? [])) {
      for (const use of this.#usesOf(entry)) {
        users.get(use.path)?.push(entry);
        if (this.repository.audiences.isLinked(entry)) moved.push(use);
      }
    }
    const published = new Map(files.map((path) => [path, this.#publish(path, users.get(path) ?? [])]));
    const own = files.map((path) => ({ path, urls: [decoded(this.#resolver.ownUrlOf(path))] }));
    const inBundles = files.flatMap((path) => (published.get(path) ? { path, urls: this.#urlsInBundle(path) } : []));
    for (const { path, urls } of [...own, ...inBundles, ...moved]) {
      const file = published.get(path);
      for (const url of urls) if (file && !all.has(url)) all.set(url, file);
    }
    this.#known.complete = all;
    return all;
  }

  get #known(): Known {
    const { lookup } = this.#resolver;
    const group = this.repository.settings.markdown.plugins;
    const plugins = group?.failure ?? group?.value;
    const shortcodes = this.repository.settings.markdown.shortcodes?.();
    const last = this.#lastKnown;
    if (last && last.lookup === lookup && last.plugins === plugins && last.shortcodes === shortcodes) return last;
    const limit = { max: MAX_SEARCHES };
    this.#lastKnown = {
      lookup,
      plugins,
      shortcodes,
      users: new LRUCache(limit),
      moved: new LRUCache(limit),
      bundles: new Map(),
      uses: new WeakMap(),
    };
    return this.#lastKnown;
  }

  #publish(path: string, users: Document[]): PublishedFile | undefined {
    const file = attachmentAt(this.store, path);
    if (!file || (users.length === 0 && !this.repository.isPublic(path))) return undefined;
    const owners = users.length > 0 ? users : this.#bundlesOf(path);
    if (![path, this.store.root.pathOf(file)].some((name) => this.repository.isPrivate(name)))
      return { file, path, entries: owners };
    // A link in another entry does not open a private file.
    const entries = owners.filter((entry) => this.repository.audiences.ofFile(entry)?.isPrivate);
    return entries.length > 0 ? { file, path, entries } : undefined;
  }

  /** The entries that refer to a file, drafts and private ones among them. */
  #usersOf(path: string): Document[] {
    const known = this.#known.users;
    let users = known.get(path);
    if (!users) known.set(path, (users = this.#mentions.of(nameOf(path)).flatMap(this.#userFinder(path))));
    return users;
  }

  /** The function gives a mention's entry, if that refers to the file. */
  #userFinder(path: string): (mention: Mention) => Document[] {
    const ways = [
      folderOf(path).split('/').slice(0, -1),
      ...this.#urlsInBundle(path).map((url) => this.#folderNamesIn(url)),
    ];
    return (mention) => {
      const start = this.#startOf(mention).names;
      // A link spells out each folder of its target that it does not start in.
      const mayLeadThere = ways.some((names) =>
        mention.contexts.some((context) => names.every((name) => start.includes(name) || context.includes(`${name}/`))),
      );
      const entry = mayLeadThere ? this.#entryAt(mention.path) : undefined;
      return entry && this.#usesOf(entry).some((use) => use.path === path) ? [entry] : [];
    };
  }

  /** The stored path of the file that an entry looks for at a decoded URL. A draft may have a published entry's address. */
  #movedTo(url: string): string | undefined {
    const { moved } = this.#known;
    if (!moved.has(url)) {
      const mentions = this.#mentions.of(nameOf(url)).filter((each) => this.#pathUsedAt(url, each));
      const mention = mentions.find(({ path }) => this.#resolver.lookup?.page(path)) ?? mentions[0];
      moved.set(url, { path: mention && this.#pathUsedAt(url, mention) });
    }
    return moved.get(url)?.path;
  }

  #pathUsedAt(url: string, mention: Mention): string | undefined {
    const mayLeadThere =
      this.#startOf(mention).urls.some((folder) => url.startsWith(folder)) ||
      mention.contexts.some((context) => context.includes('../'));
    const entry = mayLeadThere ? this.#entryAt(mention.path) : undefined;
    if (!entry) return undefined;
    return this.#usesOf(entry).find(({ urls }) => urls.includes(url))?.path;
  }

  #startOf(mention: Mention): Start {
    let start = this.#starts.get(mention);
    if (!start) {
      const entry = this.#entryAt(mention.path);
      const folders = entry ? this.#foldersOf(entry) : [];
      const names = [...mention.path.split('/'), ...folders.flatMap((url) => this.#folderNamesIn(url))];
      this.#starts.set(mention, (start = { urls: folders.map(decoded), names }));
    }
    return start;
  }

  #usesOf(entry: Document): Use[] {
    const known = this.#known.uses;
    let uses = known.get(entry);
    if (!uses) known.set(entry, (uses = this.#findUses(entry)));
    return uses;
  }

  #findUses(entry: Document): Use[] {
    const { locales, basePath } = this.repository.settings;
    const locale = locales.inName(entry.path)?.locale ?? locales.default;
    return referencesIn(entry).flatMap((written) => {
      const link = this.#resolver.resolve(written, entry, locale);
      if (link?.kind !== 'file' || link.path === undefined) return [];
      const beside = /^@?\//.test(written) ? [] : this.#foldersOf(entry).flatMap((url) => pathFrom(url, written) ?? []);
      const urls = [link.url, ...beside].map(decoded).filter((url) => url.startsWith(`${decoded(basePath)}/`));
      return { path: link.path, urls };
    });
  }

  /** The folders of an entry's addresses. An entry is also shown in the languages that have no translation of it. */
  #foldersOf(entry: Document): string[] {
    const { locales } = this.repository.settings;
    const own = locales.inName(entry.path)?.locale;
    const addresses = (own ? [own] : locales.all).flatMap((locale) => this.#resolver.addressesOf(entry, locale));
    return [...new Set(addresses.map(folderOf))];
  }

  #folderNamesIn(url: string): string[] {
    return decoded(url).slice(decoded(this.repository.settings.basePath).length).split('/').slice(1, -1);
  }

  /** The entry that stands for the nearest folder above a file, if there is one. */
  #bundlesOf(path: string): Document[] {
    const { bundles } = this.#known;
    for (let folder = folderOf(path); folder !== ''; folder = folderOf(folder.slice(0, -1))) {
      let names = bundles.get(folder);
      if (!names) bundles.set(folder, (names = this.store.root.namesIn(folder).filter(isBundle)));
      if (names.length > 0) return names.flatMap((name) => this.#entryAt(folder + name) ?? []);
    }
    return [];
  }

  #urlsInBundle(path: string): string[] {
    return this.#bundlesOf(path)
      .filter(
        (bundle) =>
          this.repository.audiences.ofFile(bundle) && this.repository.urlOf(bundle, this.#defaultLocale).endsWith('/'),
      )
      .flatMap((bundle) =>
        this.#foldersOf(bundle).map((folder) => decoded(folder) + path.slice(folderOf(bundle.path).length)),
      );
  }

  get #defaultLocale(): Locale {
    return this.repository.settings.locales.default;
  }

  /** Also finds a draft or a broken entry, which keeps its files from `<public>`. */
  #entryAt(path: string): Document | undefined {
    const page = this.#resolver.lookup?.page(path);
    if (page || (kindOf(path) !== 'markdown' && kindOf(path) !== 'html')) return page;
    try {
      const stored = this.store.read(path);
      return (
        this.repository.catalog.readAlone(path) ??
        (stored && new Document(path, stored, true, this.repository.settings.markdown))
      );
    } catch {
      return undefined;
    }
  }
}
