import { canonicalPath } from '../urls/paths.js';
import { asSiteError, SiteError } from '../errors/site-error.js';
import type { Locale } from '../locales/locale.js';
import { addressOfPage, formerOwnerOf, lookUpAddress, movedTo, withDefaultPage } from './address-lookup.js';
import { admitted, hasPageAt, lookUpFile, lookUpStatic, withoutLanguage } from './file-lookup.js';
import type { RouteMatch } from './route-table.js';
import type { PathMatch, LookupSettings } from './lookup.js';

type Redirect = Extract<RouteMatch['endpoint'], { kind: 'redirect' }>;

const MAX_PATH_LENGTH = 2048;

/**
 * Catches up on the indexes that `lookUpPath` may read for a path. A file, a route or a page with a definition of its
 * own waits for none. This only keeps other requests from being held up: a lookup finishes any index that it needs.
 */
export async function prepareLookUp(
  rawPath: string,
  method: string,
  locale: Locale,
  settings: LookupSettings,
): Promise<void> {
  const { addresses, locales, pages, table, viewPaths } = settings;
  const base = decodeURI(settings.basePath);
  const full = rawPath.length > MAX_PATH_LENGTH ? undefined : canonicalPath(rawPath);
  if (!full?.startsWith(`${base}/`)) return;
  const prefixed = full.slice(base.length);
  const path = locales.inPrefix(prefixed)?.path ?? prefixed;
  const whole = withDefaultPage(path, settings);
  if (viewPaths.assetAt(path) ?? viewPaths.serviceAt(path) ?? lookUpStatic(whole, locale, settings)) return;
  const routed = table.match(path, method);
  const isOwn = routed
    ? routed.page === undefined
    : Boolean(pages.ownMatch(withoutLanguage(whole, locales)?.path ?? whole));
  await addresses?.prepare(isOwn ? undefined : whole);
  if (!isOwn) await settings.prepareContentFile(path);
}

/** Finds what answers a path as it was sent: the static file, else a route, else the page. */
export function lookUpPath(rawPath: string, method: string, locale: Locale, settings: LookupSettings): PathMatch {
  const refuse = (status: number, code: string, message: string): PathMatch => ({
    path: '/',
    refusal: new SiteError(code, message, { status }),
  });
  if (rawPath.length > MAX_PATH_LENGTH) {
    return refuse(414, 'path-too-long', `a path may have at most ${MAX_PATH_LENGTH} characters`);
  }
  const full = canonicalPath(rawPath);
  if (full === undefined) return refuse(400, 'malformed-path', 'the path is malformed');
  const base = decodeURI(settings.basePath);
  if (full === base) return { path: '', isFolder: true };
  if (!full.startsWith(`${base}/`)) return refuse(404, 'outside-base-path', `the site is under ${base}/`);
  const path = full.slice(base.length);
  const { viewPaths, locales } = settings;
  try {
    const asset = viewPaths.assetAt(path);
    if (asset) return { path, staticFile: admitted(asset, settings), isImmutable: true };
    const prefixed = locales.inPrefix(path);
    return prefixed ? lookUpPrefixed(path, prefixed, method, settings) : lookUpRouted(path, method, locale, settings);
  } catch (error) {
    return { path, refusal: asSiteError(error) };
  }
}

/** Every page and file also answers under a language's prefix, unless something has that whole path. */
function lookUpPrefixed(
  full: string,
  { path, locale }: { path: string; locale: Locale },
  method: string,
  settings: LookupSettings,
): PathMatch {
  const whole = withDefaultPage(full, settings);
  const routed = settings.table.match(full, method);
  const exact =
    lookUpStatic(whole, locale, settings) ??
    (routed
      ? follow(routed, full, locale, settings)
      : (lookUpAddress(whole, locale, settings) ?? lookUpFormer(whole, locale, settings)));
  if (exact) return { ...exact, named: exact.named ?? locale };
  if (path !== '' && hasPageAt(whole, settings))
    return { ...lookUpRouted(full, method, locale, settings), named: locale };
  if (path === '') return { path: full, isFolder: true };
  const prefix = settings.locales.prefixOf(locale);
  const found = lookUpRouted(path, method, locale, settings);
  if (found.isFolder) return { ...found, path: prefix + found.path };
  const via = found.via ?? [];
  // A file beside content has its entry's paths in `via`.
  const asked = found.staticFile && !found.endpoint ? found.path : (via[0] ?? found.path);
  const endpoint = redirectInLanguage(found.endpoint, locale, settings);
  return { ...found, endpoint, named: found.named ?? locale, via: [prefix + asked, full, ...via] };
}

/** A `<redirect>` that answers under a language's prefix leads to that language, unless it names another. */
function redirectInLanguage(
  endpoint: PathMatch['endpoint'],
  locale: Locale,
  { basePath, locales }: LookupSettings,
): PathMatch['endpoint'] {
  if (endpoint?.kind !== 'redirect' || endpoint.element.name !== 'redirect') return endpoint;
  if (!endpoint.location.startsWith('/')) return endpoint;
  const location = endpoint.location
    .slice(basePath.length)
    .replace(/^[^?#]*/, (path) => locales.prefixed(path, locale));
  return { ...endpoint, location: basePath + location };
}

function lookUpRouted(path: string, method: string, locale: Locale, settings: LookupSettings): PathMatch {
  const service = settings.viewPaths.serviceAt(path);
  if (service) return { path, match: service };
  const lookUpOther = (other: string): PathMatch => lookUpDeclared(other, method, locale, settings);
  for (const resolve of settings.resolvers) {
    const found = resolve(path, locale, lookUpOther);
    if (!found) continue;
    const isTaken =
      settings.table.match(path, method) ?? lookUpStatic(withDefaultPage(path, settings), locale, settings);
    if (!isTaken) return found;
  }
  return lookUpOther(path);
}

function lookUpDeclared(path: string, method: string, locale: Locale, settings: LookupSettings): PathMatch {
  const { table, addresses, locales } = settings;
  const whole = withDefaultPage(path, settings);
  const routed = table.match(path, method);
  if (routed) return lookUpStatic(whole, locale, settings) ?? follow(routed, path, locale, settings);
  const cause = addresses?.element ?? (locales.hasPrefixes ? locales.element : null);
  if (!cause) return lookUpFile(whole, locale, settings);
  const inPrefix = locale === locales.default || !locales.hasPrefixes ? undefined : locale;
  const found =
    lookUpStatic(whole, locale, settings) ??
    lookUpEntry(whole, inPrefix, settings) ??
    lookUpFormer(whole, inPrefix, settings) ??
    lookUpFile(whole, locale, settings);
  // A redirect would lose a request's body.
  if (!found.match || (method !== 'GET' && method !== 'HEAD')) return found;
  const named = found.named ?? inPrefix;
  // An entry that is not published has nowhere to redirect to. Its page decides who gets a 404.
  if (found.via && addresses && !addresses.entryOf(found.path, named ?? locales.default)) return found;
  const target = addressOfPage(found.path, named, settings);
  const served = found.via?.[0] ?? found.path;
  const isThere = (asked: string): boolean => withDefaultPage(target, settings) === asked;
  const isAtAddress = locales.hasPrefixes
    ? !locales.inName(whole) && isThere(locales.prefixed(served, locale))
    : found.via !== undefined ||
      isThere(served) ||
      (addresses?.entryOf(found.path, named ?? locales.default)?.address ?? served) === served;
  return isAtAddress ? found : movedTo(target, whole, found.path, cause, settings);
}

/** The entry at an address, which may have a language in its name. */
function lookUpEntry(asked: string, inPrefix: Locale | undefined, settings: LookupSettings): PathMatch | undefined {
  if (!settings.addresses) return undefined;
  const { path, named } = withoutLanguage(asked, settings.locales) ?? {};
  return lookUpAddress(asked, inPrefix, settings) ?? (named && path ? lookUpAddress(path, named, settings) : undefined);
}

function lookUpFormer(asked: string, inPrefix: Locale | undefined, settings: LookupSettings): PathMatch | undefined {
  const { addresses, locales } = settings;
  const owner = formerOwnerOf(asked, settings);
  if (!owner || !addresses) return undefined;
  const { page, address, language } = owner;
  const isShared = address !== undefined && address === addresses.entryOf(page, locales.default)?.address;
  const isRespelled = isShared && address.startsWith(asked);
  const named = inPrefix ?? (isRespelled || language === locales.default ? undefined : language);
  return movedTo(addressOfPage(page, named, settings), asked, page, addresses.element, settings);
}

/** The page or file at an encoded path without the base path. Routes are left out, so that none can lead to another. */
export function lookUpPage(encoded: string, locale: Locale, settings: LookupSettings): PathMatch {
  const path = canonicalPath(encoded);
  if (path === undefined) return { path: '/' };
  const whole = withDefaultPage(path, settings);
  const entry =
    settings.addresses && (lookUpStatic(whole, locale, settings) ?? lookUpEntry(whole, undefined, settings));
  const found = entry ?? lookUpFile(whole, locale, settings);
  return found.isFolder ? lookUpFile(`${found.path}/${settings.defaultPage}`, locale, settings) : found;
}

/**
 * Adds the slash that a second redirect would. A target with parameters is left alone, since the answer would tell
 * anyone which folders lie behind a guard.
 */
function toFolder(redirect: Redirect, from: string, locale: Locale, settings: LookupSettings): Redirect {
  const { element, location } = redirect;
  const end = location.search(/[?#]|$/);
  const isFixed = location.startsWith('/') && !/[:*{]/.test(element.attribute('to')?.split(/[?#]/)[0] ?? '');
  const target = isFixed ? canonicalPath(location.slice(settings.basePath.length, end)) : undefined;
  if (!target || target.endsWith('/') || `${target}/` === from || settings.table.match(target, 'GET')) return redirect;
  if (!lookUpFile(target, locale, settings).isFolder) return redirect;
  return { ...redirect, location: `${location.slice(0, end)}/${location.slice(end)}` };
}

function follow(
  { endpoint, params, page }: RouteMatch,
  path: string,
  locale: Locale,
  settings: LookupSettings,
): PathMatch {
  const found: PathMatch = page === undefined ? { path } : lookUpPage(page, locale, settings);
  // A dynamic page's own parameters win, since they are the ones that its guards saw in its path.
  const all = Object.freeze({ ...params, ...found.match?.params });
  return {
    ...found,
    via: [path, ...(found.via ?? [])],
    endpoint: endpoint.kind === 'redirect' ? toFolder(endpoint, path, locale, settings) : endpoint,
    params: all,
    match: found.match && { ...found.match, params: all },
  };
}
