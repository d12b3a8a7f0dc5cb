import { encodePath, withoutSuffix } from '../urls/paths.js';
import type { XmlElement } from '../xml/xml-element.js';
import { nameSuffixOf, withNameSuffix, type Locale } from '../locales/locale.js';
import type { PageMatch } from '../pages/page-tree.js';
import { asFolder } from '../content/addresses/address-table.js';
import { INDEX_STAND_INS, type Placement } from '../content/addresses/url-rules.js';
import type { PathMatch, LookupSettings } from './lookup.js';

export const withDefaultPage = (path: string, { defaultPage }: LookupSettings): string =>
  path.endsWith('/') ? path + defaultPage : path;

/** The decoded path, without the base path, that gives a page in one language whatever the visitor prefers. */
export function pathInLanguage(page: string, locale: Locale, settings: LookupSettings): string {
  const { addresses, locales } = settings;
  const path = addresses?.entryOf(page, locale)?.address ?? page;
  if (locales.hasPrefixes) return locales.prefixed(asFolder(path, settings.defaultPage), locale);
  const original = addresses?.entryOf(page, locales.default)?.address ?? page;
  return path === original ? withNameSuffix(withDefaultPage(path, settings), nameSuffixOf(locale.tag)) : path;
}

/** The decoded path, without the base path, at which a page is served. `named` is a language that the request named. */
export function addressOfPage(page: string, named: Locale | undefined, settings: LookupSettings): string {
  if (named) return pathInLanguage(page, named, settings);
  return settings.addresses?.entryOf(page, settings.locales.default)?.address ?? page;
}

/** A 301 from `asked`. It keeps the page's path, so that the page's guards run before its address is given away. */
export function movedTo(
  target: string,
  asked: string,
  page: string,
  element: XmlElement,
  settings: LookupSettings,
): PathMatch {
  const location = settings.basePath + encodePath(target);
  const owners = settings.addresses?.ownersOf(page);
  return { path: page, via: [asked], owners, endpoint: { kind: 'redirect', element, location, status: 301 } };
}

/** The definition for the file's own path. An `_index`, or a README in its place, also takes the one of its folder's page. */
export function definitionFor(
  { page, isIndex }: Placement,
  { pages, defaultPage }: LookupSettings,
): PageMatch | undefined {
  const folder = (isIndex ? /^(.*\/)/ : /^(.*\/)_index$/).exec(withoutSuffix(page))?.[1];
  const own = pages.ownMatch(page) ?? (folder === undefined ? undefined : pages.ownMatch(folder + defaultPage));
  if (own || page.includes('/.')) return own;
  const shared = pages.sharedMatch(page, defaultPage);
  // A shared definition lacks the actions that guard a page in its own.
  if (shared) pages.root.admitAbsence(page);
  return shared;
}

/** The pages that `definitionFor` gives the definition at this path. */
function pagesDefinedAt(path: string, { defaultPage }: LookupSettings): string[] {
  const folder = path.slice(0, path.lastIndexOf('/') + 1);
  const stem = withoutSuffix(path);
  const standIns = stem === withoutSuffix(folder + defaultPage) ? INDEX_STAND_INS : [];
  const stems = [...standIns.map((name) => folder + name), stem];
  return stems.flatMap((name) => [`${name}.htm`, `${name}.html`]);
}

/** The entry whose address this is. A page with a definition of its own keeps its path. */
export function lookUpAddress(
  asked: string,
  named: Locale | undefined,
  settings: LookupSettings,
): PathMatch | undefined {
  const { addresses, pages, locales } = settings;
  if (!addresses) return undefined;
  const own = pages.ownMatch(asked);
  const claims = own
    ? addresses.claimsAmong(pagesDefinedAt(asked, settings), asked)
    : addresses.claims('byAddress', asked);
  const locale = named ?? locales.default;
  const placement = claims.find((claim) => addresses.entryOf(claim.page, locale) === claim) ?? claims[0];
  const match = placement && definitionFor(placement, settings);
  if (!placement || !match) return undefined;
  if (own && own.file.name !== match.file.name) return undefined;
  // An address that only a translation has names its language.
  // Under prefixes a translation has its own path, so it does not stand in for an original that is not published.
  const original = locales.hasPrefixes
    ? addresses.writtenEntryOf(placement.page, locales.default)
    : addresses.entryOf(placement.page, locales.default);
  const isOfTranslation = original?.address !== placement.address;
  return {
    path: placement.page,
    via: [asked],
    match,
    named: named ?? (isOfTranslation ? placement.language : undefined),
  };
}

/** The entry that a path leads to without being its address: another spelling of the address, or an alias. */
export function formerOwnerOf(asked: string, settings: LookupSettings): Placement | undefined {
  const { addresses, defaultPage, pages, staticFolder } = settings;
  if (!addresses) return undefined;
  const bare = asFolder(asked, defaultPage).replace(/\/$/, '');
  const spellings = [asked, `${bare}/`, `${bare}.html`];
  const names = bare === asked ? [asked, `${asked}.html`] : [asked];
  const isTaken = (name: string): boolean =>
    Boolean(pages.ownMatch(name) ?? staticFolder.find(name)) || addresses.claims('byPage', name).length > 0;
  const isDefined = (): boolean => Boolean(pages.ownMatch(asked.endsWith('.html') ? asked : `${bare}.html`));
  const [respelled] = bare === asked && !isDefined() ? addresses.claims('byAddress', `${bare}/`) : [];
  if (respelled && definitionFor(respelled, settings) && !pages.ownMatch(`${bare}.html`)) return respelled;
  if (names.some(isTaken)) return undefined;
  return [
    ...(bare === asked ? addresses.claims('byAddress', `${bare}.html`) : []),
    ...spellings.flatMap((path) => addresses.claims('byAlias', path)),
  ].find((placement) => definitionFor(placement, settings));
}
