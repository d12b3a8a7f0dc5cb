import type { Visit } from './visit.js';

/* How the client reached the site. A proxy's word counts only with `<trust-proxy>`. */

const HOST = /^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i;

function forwarded({ settings, koa }: Visit, part: string): string[] | undefined {
  const header = settings.trustProxy && koa.get(`x-forwarded-${part}`);
  return header ? header.split(',').map((value) => value.trim()) : undefined;
}

export function schemeOf(visit: Visit): 'http' | 'https' {
  const told = forwarded(visit, 'proto')?.[0]?.toLowerCase();
  if (told !== undefined) return told === 'https' ? 'https' : 'http';
  return 'encrypted' in visit.koa.req.socket || visit.siteUrl?.protocol === 'https:' ? 'https' : 'http';
}

export function hostOf(visit: Visit): string {
  const host = forwarded(visit, 'host')?.[0] ?? (visit.koa.get('host') || visit.koa.get(':authority'));
  return HOST.test(host) ? host : 'localhost';
}

export const originOf = (visit: Visit): string => `${schemeOf(visit)}://${hostOf(visit)}`;

/** The last forwarded address is the one that the trusted proxy saw; a client can make up those before it. */
export const remoteAddressOf = (visit: Visit): string =>
  forwarded(visit, 'for')?.at(-1) ?? visit.koa.req.socket.remoteAddress ?? '';
