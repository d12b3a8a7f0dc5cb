import { encodePath } from '../urls/paths.js';
import type { RouteFinder } from './route-finder.js';

export interface EntryRedirect {
  /** Decoded, without the base path. A folder's has its closing slash. */
  from: string;
  /** Encoded, with the base path. */
  location: string;
}

/** Every alias and old address of an entry that answers with a redirect, in each language that has a prefix. Guards are not run. */
export function entryRedirects(routes: RouteFinder): EntryRedirect[] {
  const { addresses, locales, basePath } = routes.settings;
  if (!addresses) return [];
  const paths = [...addresses.paths('byAlias'), ...addresses.paths('byPage')];
  const inAllLanguages = paths.flatMap((path) => locales.all.map((locale) => locales.prefixed(path, locale)));
  return [...new Set(inAllLanguages)].flatMap((from) => {
    const { endpoint } = routes.findNow(basePath + encodePath(from));
    return endpoint?.kind === 'redirect' && endpoint.element.name !== 'redirect'
      ? { from, location: endpoint.location }
      : [];
  });
}
