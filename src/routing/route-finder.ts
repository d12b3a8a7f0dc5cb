import { LRUCache } from 'lru-cache';
import { CacheAdmissionFilter } from './admission-filter.js';
import { encodingRuleFor, type EncodingRule } from '../files/decode.js';
import type { PathPattern } from '../urls/path-pattern.js';
import { encodePath, suffixOf, withoutSuffix } from '../urls/paths.js';
import { MEGABYTE } from '../files/units.js';
import { immutableCacheControl } from '../exchange/route.js';
import { withNameSuffix, type Locale } from '../locales/locale.js';
import { PageState } from '../pages/page.js';
import { BLANK_DEFINITION } from '../pages/page-definition.js';
import { NO_PARAMS, type PageMatch } from '../pages/page-tree.js';
import type { MediaTypes } from '../exchange/media-types.js';
import type { Route } from '../exchange/exchange.js';
import { asFolder } from '../content/addresses/address-table.js';
import { withDefaultPage } from './address-lookup.js';
import type { HeaderRules } from './header-rules.js';
import type { PathCalls, PathSubject } from './path-calls.js';
import { lookUpPath, prepareLookUp } from './path-lookup.js';
import type { PathMatch, LookupSettings } from './lookup.js';

export interface RouteSettings extends LookupSettings {
  headers: HeaderRules;
  defaultTemplate: string;
  mediaTypes: MediaTypes;
  encodings: readonly EncodingRule[];
  withoutSession: readonly PathPattern[];
  protectionsOf(subject: PathSubject, asked: string): Route['protections'];
  preEvaluationActions: PathCalls;
  pathActions: PathCalls;
  postEvaluationActions: PathCalls;
}

const MAX_CACHED_BYTES = 24 * MEGABYTE;

/** Gives a path its Route: what answers it, and the actions and headers that go with that. */
export class RouteFinder {
  readonly #admission = new CacheAdmissionFilter(MAX_CACHED_BYTES / 16);
  readonly #routes: () => LRUCache<string, Route>;

  constructor(readonly settings: RouteSettings) {
    const sizeCalculation = (_route: Route, rawPath: string): number => 800 + rawPath.length * 4;
    this.#routes = settings.pages.root.files.untilChange(
      () => new LRUCache({ maxSize: MAX_CACHED_BYTES, sizeCalculation }),
    );
  }

  /** `rawPath` is the path as it was sent, with the base path. It waits for the indexes that the path needs. */
  async find(rawPath: string, locale = this.settings.locales.default, method = 'GET'): Promise<Route> {
    const known = this.#current.get(this.#prefixOf(locale, method) + rawPath);
    if (known) return known;
    // The lookup meets any failure again, and makes it the route's refusal.
    await prepareLookUp(rawPath, method, locale, this.settings).catch(() => undefined);
    return this.findNow(rawPath, locale, method);
  }

  /** For code that cannot wait. It holds up other requests if an index that it needs is far behind. */
  findNow(rawPath: string, locale = this.settings.locales.default, method = 'GET'): Route {
    const prefix = this.#prefixOf(locale, method);
    return this.#current.get(prefix + rawPath) ?? this.#lookUp(prefix, rawPath, locale, method);
  }

  get #current(): LRUCache<string, Route> {
    const routes = this.#routes();
    if (this.settings.addresses?.takeExpired()) routes.clear();
    return routes;
  }

  #prefixOf(locale: Locale, method: string): string {
    const language = locale === this.settings.locales.default ? '' : `${locale.tag} `;
    return method === 'GET' ? language : `${method} ${language}`;
  }

  #lookUp(prefix: string, rawPath: string, locale: Locale, method: string): Route {
    const routes = this.#routes();
    // Copy it: a V8 sliced string would keep the whole URL alive, including the query.
    const copy = Buffer.from(rawPath).toString();
    const { gate } = this.settings.pages.root.files;
    const unsettledBefore = gate?.unsettledCount;
    const route = this.#describe(lookUpPath(copy, method, locale, this.settings), locale);
    if (gate?.unsettledCount !== unsettledBefore) return { ...route, isUnsettled: true };
    const isFound = route.staticFile ?? route.match ?? route.endpoint;
    if (isFound && this.#admission.admits(prefix + copy, routes.calculatedSize)) routes.set(prefix + copy, route);
    return route;
  }

  newPage(path: string, match: PageMatch | undefined, locale: Locale, url = this.#urlOf(path)): PageState {
    const { pages, defaultTemplate } = this.settings;
    return new PageState(path, url, locale.tag, defaultTemplate, () =>
      match && !match.viewPage ? pages.definitionOf(match.file) : BLANK_DEFINITION,
    );
  }

  #urlOf(address: string): string {
    return this.settings.basePath + encodePath(asFolder(address, this.settings.defaultPage));
  }

  /** All paths of the resolved page or file that a guard could match. */
  #namesOf(found: PathMatch, locale: Locale): string[] {
    if (found.refusal) return [];
    const names = [found.path, this.#withoutLinks(found), found.match?.viewPage?.path ?? found.path];
    const { addresses, locales } = this.settings;
    const via = found.via ?? [];
    // However an entry is reached, the guards of its address apply.
    const pages = addresses ? [...new Set(found.staticFile ? via : [...names, ...via])] : [];
    const moved = pages.flatMap((page) => addresses?.addressesOf(locales.inName(page)?.path ?? page) ?? []);
    for (const address of moved) names.push(withDefaultPage(address, this.settings));
    if (locales.prefixOf(locale)) names.push(...names.map((name) => locales.prefixed(name, locale)));
    for (const path of [...via, ...moved]) {
      // Routes match with or without a trailing slash.
      const bare = path.replace(/\/$/, '');
      names.push(bare || '/', `${bare}/`);
    }
    // The original's guards also cover translations into languages that are not configured.
    if (locales.isConfigured)
      names.push(
        ...names.map((name) =>
          name.replace(/(?:_[a-z]{2,3}(?:_[A-Z]{2})?|\.[a-z]{2}(?:-[A-Za-z]{2})?)(\.[^./]+)$/, '$1'),
        ),
      );
    return [...new Set([...names, ...locale.pathsFor(found.path)])];
  }

  #plainPathOf({ path, endpoint }: PathMatch, asked: string): string {
    const { locales } = this.settings;
    // A page that really lies in a folder such as `fr` keeps it.
    const plain = locales.inPrefix(path) ? asked : (locales.inPrefix(asked)?.path ?? asked);
    const declared = endpoint?.element.name === 'route' ? endpoint.element.attribute('path') : undefined;
    if (!declared || declared.includes('*')) return plain;
    return plain.replace(/\/$/, '') + (declared.endsWith('/') ? '/' : '');
  }

  #languageOf(
    { path, named, staticFile, endpoint }: PathMatch,
    locale: Locale,
  ): Pick<Route, 'language' | 'variesByLanguage'> {
    const { locales, staticFolder } = this.settings;
    if (endpoint?.kind === 'redirect') return { language: undefined, variesByLanguage: false };
    const isNegotiated = !named && locales.all.length > 1 && !locales.hasPrefixes;
    if (!locales.isConfigured || !staticFile) {
      return { language: locales.isConfigured ? locale.tag : undefined, variesByLanguage: isNegotiated };
    }
    const fileWith = (suffix: string): unknown => suffix && staticFolder.find(withNameSuffix(path, suffix));
    return {
      language: locale.suffixes
        .find((suffix) => fileWith(suffix) === staticFile)
        ?.slice(1)
        .replaceAll('_', '-'),
      variesByLanguage: isNegotiated && locales.all.some(({ suffixes }) => suffixes.some(fileWith)),
    };
  }

  /** Resolves symlinks, so that the guards of the target path also apply. */
  #withoutLinks({ path, staticFile, match, isImmutable }: PathMatch): string {
    if (staticFile && !isImmutable) return this.settings.staticFolder.root.pathOf(staticFile);
    if (!match || match.isShared) return path;
    const real = this.settings.pages.root.pathOf(match.file);
    // A library's page lies outside the page root.
    return real.startsWith('/../') ? path : `${withoutSuffix(real)}.${suffixOf(path)}`;
  }

  #contentTypeOf({ path, staticFile, endpoint, match }: PathMatch): string {
    const { mediaTypes } = this.settings;
    // The suffix of an action's path may be a visitor's text.
    const type = endpoint?.kind === 'action' ? (endpoint.rest?.type ?? '') : (match?.viewPage?.type ?? suffixOf(path));
    return type.includes('/') ? type : mediaTypes.ofSuffix(type, staticFile ? 'application/octet-stream' : 'text/html');
  }

  #pathsGuarding(bundled: string): string[] {
    const { settings } = this;
    return settings.staticFolder.assets.pathsGuarding(bundled, (path) => {
      const subject = { paths: [path], isPage: false };
      const calls = [settings.preEvaluationActions, settings.pathActions].flatMap((kind) => kind.matching(subject));
      return calls.length + settings.protectionsOf(subject, path).length;
    });
  }

  #describe(found: PathMatch, wanted: Locale): Route {
    const { settings } = this;
    const { path, staticFile, match, via } = found;
    const asked = via?.[0] ?? path;
    const locale = found.named ?? wanted;
    const names = this.#namesOf(found, locale);
    const isBundled = staticFile?.isOnDisk === false;
    const target = {
      paths: isBundled ? [...names, ...this.#pathsGuarding(this.#withoutLinks(found))] : names,
      isPage: !staticFile,
    };
    const url = this.#urlOf(asked);
    const headers = settings.headers.matching(names);
    const pathActions = settings.pathActions.matching(target);
    const { language, variesByLanguage } = this.#languageOf(found, locale);
    // Spreading `found` would take longer than finding it did, and give routes many shapes.
    return {
      staticFile,
      match,
      endpoint: found.endpoint,
      owners: found.owners,
      isFolder: found.isFolder,
      refusal: found.refusal,
      pageNumber: found.pageNumber,
      listEnding: found.listEnding,
      language,
      variesByLanguage,
      locale,
      namesLanguage: found.named !== undefined,
      path: asked,
      plainPath: this.#plainPathOf(found, asked),
      pagePath: path,
      params: found.params ?? match?.params ?? NO_PARAMS,
      // A page, a file or a route of the site's own at that path wins.
      reroute:
        found.endpoint || staticFile || match?.isShared === false ? undefined : settings.viewPaths.rerouteAt(path),
      pageKey: `${locale.tag} ${match?.file.name} ${path}${via || found.pageNumber ? `\n${JSON.stringify([asked, found.params, found.pageNumber])}` : ''}`,
      headers: found.isImmutable
        ? { ...headers, cacheControl: immutableCacheControl(headers.cacheControl, pathActions.length > 0) }
        : headers,
      pageType: suffixOf(match ? path : settings.defaultPage),
      contentType: this.#contentTypeOf(found),
      encoding: encodingRuleFor(settings.encodings, path),
      hasSession: !settings.withoutSession.some((pattern) => pattern.matches(path) || pattern.matches(asked)),
      protections: settings.protectionsOf(target, asked),
      preEvaluationActions: settings.preEvaluationActions.matching(target),
      pathActions,
      postEvaluationActions: settings.postEvaluationActions.matching(target),
      newPage: () => this.newPage(path, match, locale, url),
    };
  }
}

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
