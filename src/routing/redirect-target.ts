import type { Route } from '../exchange/exchange.js';
import type { ResolvedPath } from '../exchange/route.js';
import { nameSuffixOf, withNameSuffix } from '../locales/locale.js';
import { encodePath, suffixOf, withoutSuffix, withQuery } from '../urls/paths.js';
import { hasPageAt } from './file-lookup.js';
import type { RouteFinder } from './route-finder.js';

/* Where a redirect within the site leads. A target is an encoded path without the base path. */

function routeAt(target: string, from: ResolvedPath, routes: RouteFinder): Route {
  const { basePath, locales } = routes.settings;
  if (locales.hasPrefixes) return routes.findNow(basePath + locales.prefixed(target, from.locale));
  return routes.findNow(basePath + target, from.locale);
}

/** Gives a target that has no suffix the ending of what is there, or else the current page's type. */
function completed(target: string, from: ResolvedPath, routes: RouteFinder): string {
  if (target.endsWith('/') || suffixOf(target)) return target;
  const { settings } = routes;
  const { endpoint, isFolder, plainPath, refusal } = routeAt(target, from, routes);
  const type = encodeURIComponent(from.pageType);
  if (endpoint?.kind === 'redirect' && endpoint.element.name !== 'redirect') {
    // An entry that is somewhere else may be guarded, and its address is given away only after its guards have run.
    const ending = ['/', `.${type}`].find((end) => endpoint.location.endsWith(target + end));
    return target + (ending ?? '');
  }
  const isBuiltIn = settings.pages.isBuiltIn(settings.locales.inPrefix(plainPath)?.path ?? plainPath);
  if (endpoint || isBuiltIn || (!refusal && !isFolder && !suffixOf(plainPath))) return target;
  const page = `${settings.locales.inPrefix(plainPath)?.path ?? plainPath}.${from.pageType}`;
  if (!isFolder || hasPageAt(page, settings)) return `${target}.${type}`;
  const isUsualType = from.pageType === suffixOf(settings.defaultPage);
  return isUsualType ? `${target}/` : `${target}/${encodePath(withoutSuffix(settings.defaultPage))}.${type}`;
}

/** A negotiated language needs no help, but one that the path named must be named again. */
function inLanguage(target: string, from: ResolvedPath, routes: RouteFinder): string {
  const { locales, defaultPage } = routes.settings;
  if (!from.namesLanguage || locales.all.length === 1) return target;
  const { namesLanguage, match, staticFile, endpoint, isFolder, variesByLanguage } = routeAt(target, from, routes);
  // What the site does not have may belong to an app that it is mounted in.
  if (!(match ?? staticFile ?? endpoint ?? isFolder)) return target;
  if (locales.hasPrefixes) return locales.prefixed(target, from.locale);
  if (namesLanguage || (staticFile && !variesByLanguage)) return target;
  const page = target.endsWith('/') ? target + encodePath(defaultPage) : target;
  const { tag } = from.locale;
  return endpoint || !suffixOf(page) ? `${target}?lang=${tag}` : withNameSuffix(page, nameSuffixOf(tag));
}

export const redirectAddress = (target: string, from: ResolvedPath, routes: RouteFinder): string =>
  inLanguage(completed(target, from, routes), from, routes);

/** For a whole Location, which stays as it is unless it is a path of this site. */
export function locationInLanguage(location: string, from: ResolvedPath, routes: RouteFinder): string {
  const { basePath } = routes.settings;
  if (!location.startsWith(`${basePath}/`) || /^\/[/\\]/.test(location)) return location;
  const end = location.search(/[?#]|$/);
  const [path = '', query = ''] = inLanguage(location.slice(basePath.length, end), from, routes).split('?');
  return withQuery(basePath + path + location.slice(end), query);
}
