import { hasScheme, encodePath, encodeUrl, withQuery } from '../urls/paths.js';
import type { RequestState } from './request-state.js';

export interface RedirectOrigin {
  basePath: string;
  /** The current page's path, against which a relative value is resolved. */
  path: string;
  /** Completes an encoded path without the base path. It may add a query. */
  addressOf: (target: string) => string;
}

/** The Location for a `redirect` value. Only a value with a scheme can lead off the site. */
export function redirectLocation(value: string, { basePath, path, addressOf }: RedirectOrigin): string {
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
  const hasBase = written.startsWith(`${basePath}/`) && target.startsWith(`${basePath}/`);
  const [address = '', query = ''] = addressOf(hasBase ? target.slice(basePath.length) : target).split('?');
  return withQuery(basePath + address + encodeUrl(wanted.slice(split)), query);
}

/**
 * Ends the request. Except for GET and HEAD, the status is 303 (RFC 9110, 15.4.4), unless site code set a redirect
 * status.
 */
export function redirect(exchange: RequestState, target: string): void {
  const { settings, path, route, koa, status } = exchange;
  const addressOf = (wanted: string): string => settings.redirectAddress(wanted, route);
  const location = redirectLocation(target, { basePath: settings.basePath, path, addressOf });
  const fallback = koa.method === 'GET' || koa.method === 'HEAD' ? 302 : 303;
  exchange.end({ status: [301, 302, 303, 307, 308].includes(status) ? status : fallback, location });
}

/** After 301 or 302 a browser sends a GET, and what was posted is lost (RFC 9110, 15.4.2). */
export function statusKeepingMethod(status: number, method: string): number {
  if (method === 'GET' || method === 'HEAD') return status;
  return { 301: 308, 302: 307 }[status] ?? status;
}

/** The page's URL as requested, including any language suffix and the query. */
export function ownAddress({ path, koa, settings }: RequestState, query = koa.search): string {
  const folder = encodePath(path.slice(0, path.lastIndexOf('/') + 1));
  const name = koa.path.slice(koa.path.lastIndexOf('/') + 1).replaceAll('\\', '%5C');
  return settings.basePath + folder + name + query;
}
