import { nextChangeOf } from '../../access/audience.js';
import { withoutSuffix } from '../../urls/paths.js';
import type { XmlElement } from '../../xml/xml-element.js';
import type { Locale } from '../../locales/locale.js';
import type { Document } from '../entries/document.js';
import type { ContentRepository, Owner } from '../repository.js';
import { asFolder, inLanguage, type AddressTable } from './address-table.js';
import type { Placement } from './url-rules.js';

type Column = 'byPage' | 'byAddress' | 'byAlias';

/** `flatMap` takes several times as long, and finding one route asks here a dozen times. */
const joined = (lists: Placement[][]): Placement[] => lists.reduce((all, list) => all.concat(list), []);

/** The addresses in all of a site's repositories that have `<urls>`. An earlier repository wins. */
export class SiteAddresses {
  /** When one of the entries that were looked at is next published or expires. */
  #expires = Infinity;

  private constructor(
    private readonly repositories: readonly ContentRepository[],
    private readonly defaultPage: string,
    /** The first `<urls>`, which redirects name as their cause. */
    readonly element: XmlElement,
  ) {}

  /** Undefined for a site without `<urls>`, which then reads no entry to route a request. */
  static of(repositories: Iterable<ContentRepository>, defaultPage: string): SiteAddresses | undefined {
    const routed = [...repositories].filter(({ settings }) => settings.urls.elements.length > 0);
    const element = routed[0]?.settings.urls.elements[0];
    return element && new SiteAddresses(routed, defaultPage, element);
  }

  /** The entries that have this page, address or alias. One that is not published has only an address that is free. */
  claims(column: Column, path: string): Placement[] {
    const all = column === 'byPage' ? this.#placementsOf(path) : this.#claimsOf(column, path);
    const published = all.filter(({ document }) => this.#isLinked(document));
    if (published.length > 0 || column !== 'byAddress') return published;
    return all.filter(({ document }) => this.repositories.some((repository) => repository.holds(document)));
  }

  /** The entries of a page in all its languages, published or not. */
  ownersOf(page: string): Owner[] {
    return this.repositories.flatMap((repository) =>
      repository.catalog.placementsOf(page).map(({ document }) => ({ repository, document })),
    );
  }

  /** True once after a date has passed that may change what earlier calls returned. */
  takeExpired(): boolean {
    if (this.#expires === Infinity || Date.now() < this.#expires) return false;
    this.#expires = Infinity;
    return true;
  }

  #placementsOf(page: string): Placement[] {
    return joined(this.repositories.map(({ catalog }) => catalog.placementsOf(page)));
  }

  #claimsOf(column: Column, path: string): Placement[] {
    const unmoved = column === 'byAddress' ? this.#unmovedAt(path) : [];
    return unmoved.length > 0 ? unmoved : this.#claimsIn(this.#tables, column, path);
  }

  #isLinked(document: Document): boolean {
    // None holds the stand-in for an entry that cannot be read.
    const repository = this.repositories.find((candidate) => candidate.holds(document)) ?? this.repositories[0];
    this.#expires = Math.min(this.#expires, nextChangeOf(repository?.audiences.ofFile(document) ?? {}));
    return repository?.audiences.isLinked(document) === true;
  }

  /** Brings the tables up to date, and waits for that only if `claims` would need them for this address. */
  async prepare(address: string | undefined): Promise<void> {
    // A failure is met again, and reported, by whoever reads a table.
    const updating = Promise.allSettled(this.repositories.map(({ catalog }) => catalog.updateAddresses()));
    if (address !== undefined && this.#unmovedAt(address).length === 0) await updating;
  }

  /** While the tables are behind, an entry whose file still gives it this address need not wait for the others. */
  #unmovedAt(address: string): Placement[] {
    if (this.repositories.every(({ catalog }) => catalog.hasCurrentAddresses)) return [];
    const tables = this.repositories.map(({ catalog }) => catalog.lastAddresses);
    if (!tables.every((table) => table !== undefined)) return [];
    return this.claimsAmong(
      [...new Set(this.#claimsIn(tables, 'byAddress', address).map(({ page }) => page))],
      address,
    );
  }

  #claimsIn(tables: AddressTable[], column: Column, path: string): Placement[] {
    return joined(tables.map((table) => table[column].get(asFolder(path, this.defaultPage)) ?? []));
  }

  /** The entries of these pages that have this address. It never waits for the tables. */
  claimsAmong(pages: readonly string[], path: string): Placement[] {
    const wanted = asFolder(path, this.defaultPage);
    return pages
      .flatMap((page) => this.claims('byPage', page))
      .filter(({ address }) => address !== undefined && asFolder(address, this.defaultPage) === wanted);
  }

  /** Every page, address or alias. */
  paths(column: Column): Set<string> {
    return new Set(this.#tables.flatMap((table) => [...table[column].keys()]));
  }

  /** The entry that a reader of this language gets for a page. */
  entryOf(page: string, locale: Locale): Placement | undefined {
    return inLanguage(this.claims('byPage', page), locale);
  }

  /** The same, published or not. */
  writtenEntryOf(page: string, locale: Locale): Placement | undefined {
    return inLanguage(this.#placementsOf(page), locale);
  }

  /** The addresses of a page in all its languages. `path` may be of any page type. */
  addressesOf(path: string): string[] {
    const page = `${withoutSuffix(path)}.html`;
    const claims = [...(page === path ? [] : this.claims('byPage', path)), ...this.claims('byPage', page)];
    return claims.map(({ address }) => address).filter((address) => address !== undefined);
  }

  get #tables(): AddressTable[] {
    return this.repositories.map((repository) => repository.addresses()).filter((table) => table !== undefined);
  }
}
