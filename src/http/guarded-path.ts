import type { Context as KoaContext } from 'koa';
import { asFolder } from '../content/addresses/address-table.js';
import { pathOfTarget, pathToRoute } from '../exchange/client.js';
import { hasPageAt } from '../routing/file-lookup.js';
import type { RouteFinder } from '../routing/route-finder.js';
import { canonicalPath, encodePath, percentDecoded } from '../urls/paths.js';
import { wantedLocale } from './wanted-locale.js';

/**
 * Makes `koa.path` the one spelling of a path, so that no other gets round middleware that tests it. `koa.url` stays
 * as it was sent.
 */
export class GuardedPath {
  readonly #received: string;
  #known: { url: string; path: string } | undefined;

  constructor(
    private readonly koa: KoaContext,
    private readonly routes: RouteFinder,
  ) {
    this.#received = koa.url;
  }

  /** Encoded and with the base path: as it was sent, or as middleware has rewritten it. */
  get raw(): string {
    const { koa, routes } = this;
    return koa.url === this.#received ? pathToRoute(koa, routes.settings.basePath) : pathOfTarget(koa.url);
  }

  show(): void {
    Object.defineProperty(this.koa.request, 'path', {
      configurable: true,
      get: () => this.#read(),
      set: (path: string) => this.#rewrite(path),
    });
  }

  /** Gives Koa's own `path` back, for the site and for an app that it is mounted in. */
  hide(): void {
    Reflect.deleteProperty(this.koa.request, 'path');
  }

  #read(): string {
    const { url } = this.koa;
    // A router or a file server decodes the path once more, which must not make another path of it.
    if (this.#known?.url !== url) this.#known = { url, path: this.#decoded()?.replaceAll('%', '%25') ?? this.raw };
    return this.#known.path;
  }

  #decoded(raw = this.raw): string | undefined {
    const { koa, routes } = this;
    const { settings } = routes;
    const sent = canonicalPath(raw);
    const route = routes.findNow(raw, wantedLocale(koa.req, settings.locales), koa.method);
    const chosen = route.reroute?.pathIn(koa.url);
    if (chosen !== undefined && chosen !== raw) return this.#decoded(chosen);
    const inSite = this.#inSite(sent);
    if (inSite === undefined || route.refusal) return inSite ?? sent;
    // `/health` may be the middleware's own, so it gets a suffix only where there is such a page. A dynamic page at the
    // top, which matches any name, does not count.
    const isDynamic = Object.keys(route.params).length > 0 && inSite.lastIndexOf('/') > 0;
    const isThere =
      route.endpoint ?? route.staticFile ?? route.match?.viewPage ?? (isDynamic || hasPageAt(route.pagePath, settings));
    const isAsSent = !isThere && route.plainPath.startsWith(`${inSite}.`);
    return isAsSent ? inSite : asFolder(route.isFolder ? inSite : route.plainPath, settings.defaultPage);
  }

  /** Without the base path and a language's prefix. Undefined for a path outside the site. */
  #inSite(path: string | undefined): string | undefined {
    const { basePath, locales } = this.routes.settings;
    const base = decodeURI(basePath);
    if (path === undefined || !`${path}/`.startsWith(`${base}/`)) return undefined;
    const rest = path.slice(base.length);
    return (locales.inPrefix(rest)?.path ?? rest) || '/';
  }

  #rewrite(path: string): void {
    if (path === this.#read()) return;
    const { basePath, locales } = this.routes.settings;
    const locale = locales.inPrefix(canonicalPath(this.raw)?.slice(decodeURI(basePath).length) ?? '')?.locale;
    // As in a redirect, the base path may be in front already.
    const inSite = path.startsWith(`${basePath}/`) ? path.slice(basePath.length) : path;
    const inLanguage = locales.prefixed(percentDecoded(inSite), locale ?? locales.default);
    this.koa.url = basePath + encodePath(inLanguage) + this.koa.search;
  }
}
