import type { RequestState } from './request-state.js';

/* The client's scheme, host and address. X-Forwarded-* headers are used only with `<trust-proxy>`. */

const HOST = /^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i;

type Connection = Pick<RequestState, 'koa' | 'settings'> & { readonly siteUrl?: URL };

function forwarded({ settings, koa }: Connection, part: string): string[] | undefined {
  const header = settings.trustProxy && koa.request.get(`x-forwarded-${part}`);
  return header ? header.split(',').map((value) => value.trim()) : undefined;
}

export function schemeOf(exchange: Connection): 'http' | 'https' {
  const told = forwarded(exchange, 'proto')?.[0]?.toLowerCase();
  if (told !== undefined) return told === 'https' ? 'https' : 'http';
  return 'encrypted' in exchange.koa.req.socket || exchange.siteUrl?.protocol === 'https:' ? 'https' : 'http';
}

export function hostOf(exchange: Connection): string {
  const host =
    forwarded(exchange, 'host')?.[0] ?? (exchange.koa.request.get('host') || exchange.koa.request.get(':authority'));
  return HOST.test(host) ? host : 'localhost';
}

export const originOf = (exchange: Connection): string => `${schemeOf(exchange)}://${hostOf(exchange)}`;

/** The scheme and host for absolute URLs. A client chooses `Host`, and could point a mailed link at its own server. */
export function publicOriginOf(exchange: Connection): { scheme: string; host: string; hostName: string } {
  const url = exchange.settings.publicUrl;
  const host = url?.host ?? hostOf(exchange);
  return { scheme: url?.protocol.slice(0, -1) ?? schemeOf(exchange), host, hostName: host.replace(/:\d*$/, '') };
}

/** The last forwarded address is the one that the trusted proxy saw; a client can make up those before it. */
function forwardedAddressIn(header: string): string {
  const last = header.slice(header.lastIndexOf(',') + 1).trim();
  // Some proxies add the client's port, and then put an IPv6 address in brackets.
  return /^\[(.+)\](:\d+)?$/.exec(last)?.[1] ?? last.replace(/^([^:]+):\d+$/, '$1');
}

export const remoteAddressOf = ({ settings, koa }: RequestState): string =>
  (settings.trustProxy && forwardedAddressIn(koa.request.get('x-forwarded-for'))) ||
  (koa.req.socket.remoteAddress ?? '');

/** Koa's own `app.proxy` would take the first forwarded address, which a client can forge. */
export function showVisitorToKoa(connection: Connection): void {
  const { request } = connection.koa;
  const address = forwardedAddressIn(request.get('x-forwarded-for'));
  if (address) request.ip = address;
  Object.defineProperties(request, {
    protocol: { configurable: true, get: () => schemeOf(connection) },
    host: { configurable: true, get: () => hostOf(connection) },
  });
}

/** A request's target may also be an absolute URL (RFC 9112, 3.2.2). */
export function pathOfTarget(url: string): string {
  const query = url.indexOf('?');
  const path = query < 0 ? url : url.slice(0, query);
  return path.startsWith('/') ? path : path.replace(/^https?:\/\/[^/]*\/?/i, '/');
}

/** Express keeps the URL as it was sent on Node's request, and Koa on its context. */
export const sentUrlOf = (koa: RequestState['koa']): string =>
  (koa.req as { originalUrl?: string }).originalUrl ?? koa.originalUrl;

/** The request's path, with the prefix that a host app has taken off. */
export function sentPathOf({ koa, settings: { basePath } }: RequestState): string {
  const [whole = ''] = sentUrlOf(koa).split('?', 1);
  return basePath && whole.startsWith(basePath) && whole.endsWith(koa.path) ? whole : koa.path;
}

/** A host app strips its mount path from the URL, but matching the base path needs the original URL. */
export function pathToRoute(koa: RequestState['koa'], basePath: string): string {
  const whole = basePath && sentUrlOf(koa);
  return pathOfTarget(whole && whole.startsWith(basePath) ? whole : koa.url);
}
