import { canonicalPath, hasScheme, encodePath, suffixOf } from '../urls/paths.js';
import type { RequestState } from './request-state.js';

export interface RedirectOrigin {
  basePath: string;
  /** The current page's path, against which a relative value is resolved. */
  path: string;
  pageType: string;
  /** Paths that match a route get no page suffix appended. */
  hasRoute: (path: string) => boolean;
}

/** Percent-encodes what a header or a URL cannot hold, and leaves what is encoded already. */
const encodeUrl = (url: string): string =>
  url.toWellFormed().replace(/[^\w!#$%&'()*+,./:;=?@[\]~-]+|%(?![\da-f]{2})/gi, encodeURIComponent);

/** The Location for a `redirect` value. Only a value with a scheme can lead off the site. */
export function redirectLocation(value: string, { basePath, path, pageType, hasRoute }: RedirectOrigin): string {
  const wanted = value.trim();
  if (hasScheme(wanted)) return encodeUrl(wanted);
  const split = wanted.search(/[?#]|$/);
  const written = encodeUrl(wanted.slice(0, split).replaceAll('\\', '/')).replace(/^\/+/, '/');
  const { pathname } = new URL(
    written.startsWith('/') || !written ? written : `./${written}`,
    `http://site${encodePath(path)}`,
  );
  const target = pathname.replace(/^\/+/, '/');
  // Scripts carried over from a servlet container often put the context path in front themselves.
  const base = written.startsWith(`${basePath}/`) && target.startsWith(`${basePath}/`) ? '' : basePath;
  const own = canonicalPath((base + target).slice(basePath.length));
  const isComplete = target.endsWith('/') || suffixOf(target) || (own !== undefined && hasRoute(own));
  return base + target + (isComplete ? '' : `.${encodeURIComponent(pageType)}`) + encodeUrl(wanted.slice(split));
}

/**
 * Ends the request. Except for GET and HEAD, the status is 303 (RFC 9110, 15.4.4), unless site code set a redirect
 * status.
 */
export function redirect(exchange: RequestState, target: string): void {
  const { settings, path, route, koa, status } = exchange;
  const { basePath, hasRoute } = settings;
  const location = redirectLocation(target, { basePath, path, pageType: route.pageType, hasRoute });
  const fallback = koa.method === 'GET' || koa.method === 'HEAD' ? 302 : 303;
  exchange.end({ status: [301, 302, 303, 307, 308].includes(status) ? status : fallback, location });
}
