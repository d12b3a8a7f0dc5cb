import type { RequestState } from './request-state.js';

/* The client's scheme, host and address. X-Forwarded-* headers are used only with `<trust-proxy>`. */

const HOST = /^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i;

function forwarded({ settings, koa }: RequestState, part: string): string[] | undefined {
  const header = settings.trustProxy && koa.get(`x-forwarded-${part}`);
  return header ? header.split(',').map((value) => value.trim()) : undefined;
}

export function schemeOf(exchange: RequestState): 'http' | 'https' {
  const told = forwarded(exchange, 'proto')?.[0]?.toLowerCase();
  if (told !== undefined) return told === 'https' ? 'https' : 'http';
  return 'encrypted' in exchange.koa.req.socket || exchange.siteUrl?.protocol === 'https:' ? 'https' : 'http';
}

export function hostOf(exchange: RequestState): string {
  const host = forwarded(exchange, 'host')?.[0] ?? (exchange.koa.get('host') || exchange.koa.get(':authority'));
  return HOST.test(host) ? host : 'localhost';
}

export const hostNameOf = (exchange: RequestState): string => hostOf(exchange).replace(/:\d*$/, '');

export const originOf = (exchange: RequestState): string => `${schemeOf(exchange)}://${hostOf(exchange)}`;

/** The last forwarded address is the one that the trusted proxy saw; a client can make up those before it. */
export function forwardedAddressIn(header: string): string {
  const last = header.slice(header.lastIndexOf(',') + 1).trim();
  // Some proxies add the client's port, and then put an IPv6 address in brackets.
  return /^\[(.+)\](:\d+)?$/.exec(last)?.[1] ?? last.replace(/^([^:]+):\d+$/, '$1');
}

export const remoteAddressOf = ({ settings, koa }: RequestState): string =>
  (settings.trustProxy && forwardedAddressIn(koa.get('x-forwarded-for'))) || (koa.req.socket.remoteAddress ?? '');

/** Express keeps the URL as it was sent on Node's request, and Koa on its context. */
export const sentUrlOf = (koa: RequestState['koa']): string =>
  (koa.req as { originalUrl?: string }).originalUrl ?? koa.originalUrl;

/** The request's path, with the prefix that a host app has taken off. */
export function sentPathOf({ koa, settings: { basePath } }: RequestState): string {
  const [whole = ''] = sentUrlOf(koa).split('?', 1);
  return basePath && whole.startsWith(basePath) && whole.endsWith(koa.path) ? whole : koa.path;
}
