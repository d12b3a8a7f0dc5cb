import { encodePath, suffixOf, withoutSuffix } from '../../urls/paths.js';
import { isTrue, type XmlElement } from '../../xml/xml-element.js';
import type { Exchange, Route } from '../../exchange/exchange.js';
import { nameSuffixOf, withNameSuffix } from '../../locales/locale.js';
import type { ContentRepository } from '../repository.js';
import { movedTo } from '../../routing/address-lookup.js';
import type { PathMatch, LookupSettings, PathResolver } from '../../routing/lookup.js';
import { requestParametersOf } from './content-query.js';

const PAGE_ADDRESS = /^(.*)\/page\/([1-9]\d{0,8})(\/[^/]*)?$/;

export const isPaged = (element: XmlElement): boolean => isTrue(element.attribute('paged'));

function pagedQueryOf({ match }: PathMatch, { pages }: LookupSettings): XmlElement | undefined {
  return match && !match.viewPage ? [...pages.definitionOf(match.file).contents.values()].find(isPaged) : undefined;
}

/** Answers `/news/page/2/` with the page at `/news/` or `/news.html`, if that declares a paged query. */
export function pagedListResolver(settingsOf: () => LookupSettings): PathResolver {
  return (path, locale, lookUp) => {
    const [, stem, number, ending] = PAGE_ADDRESS.exec(path) ?? [];
    if (stem === undefined) return undefined;
    const settings = settingsOf();
    const { defaultPage, locales } = settings;
    const inName = ending && !locales.hasPrefixes ? locales.inName(ending) : undefined;
    if (ending && ending !== '/' && (inName?.path ?? ending) !== `/${defaultPage}`) return undefined;
    const asked = `${stem}/page/${number}/${defaultPage}`;
    if (settings.pages.ownMatch(asked) ?? settings.hasContentPage(asked)) return undefined;

    const suffix = `.${suffixOf(defaultPage) || 'html'}`;
    const isFile =
      stem !== '' && Boolean(settings.pages.ownMatch(stem + suffix) ?? settings.hasContentPage(stem + suffix));
    for (const listEnding of isFile ? [suffix, '/'] : stem ? ['/', suffix] : ['/']) {
      const first = stem + listEnding;
      const list = lookUp(first);
      const query = pagedQueryOf(list, settings);
      if (!query) continue;
      if (!ending) return { path, isFolder: true };
      const via = [asked, ...(list.via ?? []), first];
      if (number === '1') {
        const whole = listEnding === '/' ? first + defaultPage : first;
        const target = inName ? withNameSuffix(whole, nameSuffixOf(inName.locale.tag)) : first;
        const address = locales.hasPrefixes ? locales.prefixed(target, locale) : target;
        return { ...movedTo(address, asked, list.path, query, settings), via };
      }
      const paging: Pick<Route, 'pageNumber' | 'listEnding'> = { pageNumber: Number(number), listEnding };
      return { ...list, ...paging, via, named: inName?.locale ?? list.named };
    }
    return undefined;
  };
}

/** Gives the URL of each page of the list that is being answered. */
export function pageUrlMaker(
  query: XmlElement,
  repository: ContentRepository,
  exchange: Exchange,
): (page: number) => string {
  const { basePath, defaultPage, locales } = repository.settings;
  const { route, locale } = exchange;
  const path = route.path.endsWith(`/${defaultPage}`) ? route.path.slice(0, -defaultPage.length) : route.path;
  const first = route.listEnding ? (PAGE_ADDRESS.exec(path)?.[1] ?? '') + route.listEnding : path;
  const isPageFile = suffixOf(first) === (suffixOf(defaultPage) || 'html');
  const stem = isPageFile ? withoutSuffix(first) : first.replace(/\/$/, '');
  const hasLanguageInName =
    locales.all.length > 1 && !locales.hasPrefixes && !route.variesByLanguage && !route.endpoint;
  const kept = new URLSearchParams();
  for (const name of requestParametersOf(query)) {
    const value = exchange.request.getParameter(name);
    if (value) kept.set(name, value);
  }
  return (page) => {
    let address = page === 1 ? first : `${stem}/page/${page}/`;
    if (hasLanguageInName && locale !== locales.default)
      address = withNameSuffix(address.endsWith('/') ? address + defaultPage : address, nameSuffixOf(locale.tag));
    return basePath + encodePath(address) + (kept.size > 0 ? `?${kept.toString()}` : '');
  };
}
