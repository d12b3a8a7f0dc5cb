import type { Locale } from '../../locales/locale.js';
import type { Document } from '../entries/document.js';
import { storedPathsFor } from '../entries/kinds.js';
import { hasPage, type Placement, type UrlRules } from './url-rules.js';

/** Placements by a path. Those of one path are sorted by file, so that the winner does not depend on the order of edits. */
class Claims extends Map<string, Placement[]> {
  claim(path: string, placement: Placement): void {
    const claims = [...(this.get(path) ?? []), placement];
    this.set(
      path,
      claims.sort((a, b) => (a.document.path < b.document.path ? -1 : 1)),
    );
  }

  release(path: string, placement: Placement): void {
    const others = this.get(path)?.filter((other) => other !== placement) ?? [];
    if (others.length > 0) this.set(path, others);
    else this.delete(path);
  }
}

/** `/a/` for `/a/index.html`, which a static host serves as the same page. */
export const asFolder = (path: string, defaultPage: string): string =>
  path.endsWith(`/${defaultPage}`) ? path.slice(0, -defaultPage.length) : path;

/** The one of a page's placements that a reader of this language gets. */
export function inLanguage(placements: readonly Placement[], locale: Locale): Placement | undefined {
  const storedAt = (name: string): Placement | undefined =>
    placements.find(({ document }) => `/${document.path}` === name);
  return placements[0] && locale.first(placements[0].page, (page) => storedPathsFor(page).map(storedAt).find(Boolean));
}

/** The addresses and aliases of one repository's entries. A changed entry touches only its own rows. */
export class AddressTable {
  readonly #columns = { byPage: new Claims(), byAddress: new Claims(), byAlias: new Claims() };
  /** A README moves when its folder gains or loses an index, though it has not changed itself. */
  readonly #readmes = new Map<Document, Placement>();
  #checkedAt: number | undefined;

  constructor(
    readonly rules: UrlRules,
    private readonly defaultPage: string,
  ) {}

  get byPage(): Claims {
    return this.#current.byPage;
  }

  get byAddress(): Claims {
    return this.#current.byAddress;
  }

  get byAlias(): Claims {
    return this.#current.byAlias;
  }

  replace(old: Document | undefined, fresh: Document | undefined): void {
    if (old && hasPage(old)) this.#change(this.#readmes.get(old) ?? this.rules.placementOf(old), 'release');
    if (fresh && hasPage(fresh)) this.#change(this.rules.placementOf(fresh), 'claim');
  }

  get #current(): Record<'byPage' | 'byAddress' | 'byAlias', Claims> {
    const generation = this.rules.root?.files.generation;
    if (generation === this.#checkedAt) return this.#columns;
    for (const [document, placement] of [...this.#readmes])
      if (this.rules.placementOf(document) !== placement) this.replace(document, document);
    this.#checkedAt = generation;
    return this.#columns;
  }

  #change(placement: Placement, how: 'claim' | 'release'): void {
    const { byPage, byAddress, byAlias } = this.#columns;
    if (how === 'release') this.#readmes.delete(placement.document);
    else if (placement.isIndex !== undefined) this.#readmes.set(placement.document, placement);
    byPage[how](placement.page, placement);
    if (placement.address) byAddress[how](asFolder(placement.address, this.defaultPage), placement);
    for (const alias of new Set(placement.aliases.map((path) => asFolder(path, this.defaultPage))))
      byAlias[how](alias, placement);
  }
}
