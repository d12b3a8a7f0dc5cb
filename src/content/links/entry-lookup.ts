import { withNameSuffix } from '../../locales/locale.js';
import { asFolder } from '../addresses/address-table.js';
import type { Document } from '../entries/document.js';
import { isData, kindOf, storedPathsFor } from '../entries/kinds.js';
import type { ContentRepository } from '../repository.js';
import type { Versions } from '../stores/listing.js';
import { isSource } from './attachments.js';
import { decoded, nameOf } from './url-paths.js';

/** `/a`, `/a/` and `/a/index.html` are one page. */
const keyOf = (url: string): string => decoded(url).replace(/\/(index\.html)?$/, '');

/** The entries and file names of one version of a folder repository. */
export class EntryLookup {
  #fileNames: Set<string> | undefined;

  constructor(
    private readonly repository: ContentRepository,
    readonly versions: Versions,
  ) {}

  /** For a file that may be served. */
  hasFileNamed(name: string): boolean {
    this.#fileNames ??= new Set([...this.versions.keys()].filter((path) => !isSource(path)).map(nameOf));
    return this.#fileNames.has(name);
  }

  /** All the entries that are pages, without those that are not published. */
  get pages(): Document[] {
    return [...this.versions.keys()].flatMap((path) => this.page(path) ?? []);
  }

  /** The one of `pages` at a stored path. */
  page(path: string): Document | undefined {
    const kind = kindOf(path);
    const page = kind && !isData(kind) && this.versions.has(path) && this.repository.catalog.readAlone(path);
    return page && this.repository.audiences.isLinked(page) ? page : undefined;
  }

  pageAt(url: string): Document | undefined {
    const { basePath, locales } = this.repository.settings;
    const [key, base] = [keyOf(url), decoded(basePath)];
    if (!key.startsWith(base)) return undefined;
    const path = key.slice(base.length);
    const prefixed = locales.inPrefix(path);
    const suffixes = new Set(locales.hasPrefixes ? locales.all.flatMap((locale) => locale.suffixes) : ['']);
    return [path, ...(prefixed ? [prefixed.path] : [])]
      .flatMap((plain) => this.#candidatesAt(plain, suffixes))
      .sort()
      .flatMap((stored) => this.page(stored) ?? [])
      .find((page) => keyOf(this.repository.urlOf(page, locales.inName(page.path)?.locale ?? locales.default)) === key);
  }

  /** The stored paths that may be served at a path: by their address, or by their name in one of the languages. */
  #candidatesAt(path: string, suffixes: ReadonlySet<string>): string[] {
    const table = this.repository.addresses();
    const spellings = [path, `${path}/`, `${path}/index.html`];
    const moved = spellings.flatMap(
      (spelling) => table?.byAddress.get(asFolder(spelling, this.repository.settings.defaultPage)) ?? [],
    );
    const named = [...suffixes].flatMap((suffix) => spellings.map((name) => withNameSuffix(name.slice(1), suffix)));
    return [...moved.map(({ document }) => document.path), ...named.flatMap(storedPathsFor)];
  }
}
