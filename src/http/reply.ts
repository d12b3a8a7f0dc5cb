import { isUtf8 } from 'node:buffer';
import type { Readable } from 'node:stream';
import type { Context as KoaContext } from 'koa';
import type { Answer } from '../exchange/answer.js';
import type { Exchange } from '../exchange/exchange.js';

/** An answer in HTTP's terms, before it is validated and compressed. */
export interface Reply {
  status: number;
  /** They describe the body or the redirect, so they win over what site code has set. */
  headers: Record<string, string>;
  body: string | Buffer | Readable;
  /** A cache holds the body, so its ETag and its compressed forms are worth keeping too. */
  isCached: boolean;
}

/** Headers other than Cache-Control that tell a cache how long to keep a reply. */
export const LIFETIME_HEADER = /^(Expires|Surrogate-Control|X-Accel-Expires|.+-Cache-Control)$/i;

const IS_PRIVATE = /private|no-store/;

/** The reply for a page, a redirect or a body that an action sent. */
export function pageReply({ status, type, body, location, isCached = false }: Answer): Reply {
  const headers: Reply['headers'] = {};
  if (location !== undefined) headers.Location = location;
  if (type && body !== undefined) headers['Content-Type'] = type;
  return { status, headers, body: body ?? '', isCached };
}

/** The configured Cache-Control, unless the reply is for one visitor only. */
export function cacheControlOf({ route, dependencies, koa }: Exchange): string | undefined {
  const configured = route.headers.cacheControl;
  const isPersonal = dependencies.personalKeys !== undefined || koa.res.hasHeader('set-cookie');
  return isPersonal && !IS_PRIVATE.test(configured ?? '') ? 'private' : configured;
}

/** Middleware may set a cookie after the site has chosen its headers, and a shared cache would give it to everybody. */
export function keepPrivateIfCookieIsSet(koa: KoaContext): void {
  const { res } = koa;
  if (res.headersSent || !res.hasHeader('set-cookie')) return;
  if (!IS_PRIVATE.test(String(res.getHeader('cache-control')))) koa.set('Cache-Control', 'private');
  for (const name of res.getHeaderNames()) if (LIFETIME_HEADER.test(name)) koa.remove(name);
}

export function setUnlessSet({ res }: KoaContext, name: string, value: string | undefined): void {
  if (value !== undefined && !res.hasHeader(name)) res.setHeader(name, value);
}

/** Sets the headers that the configuration gives a path, where site code has not set them. */
export function setConfiguredHeaders(exchange: Exchange, status: number, cacheControl: string | undefined): void {
  const { koa, route, dependencies } = exchange;
  const { others, vary } = route.headers;
  // A configured lifetime is meant for a path's content. On an error it would keep the failure fresh (RFC 9111, 3).
  const isError = status >= 400;
  for (let index = 0; index < others.length; index += 2) {
    const name = others[index] as string;
    if (!isError || !LIFETIME_HEADER.test(name)) setUnlessSet(koa, name, others[index + 1]);
  }
  const withoutLifetime = (): string | undefined =>
    cacheControl?.match(/\b(private|no-store|no-cache)\b/gi)?.join(', ');
  setUnlessSet(koa, 'Cache-Control', isError ? withoutLifetime() : cacheControl);
  setUnlessSet(koa, 'Content-Language', route.language);
  if (vary) koa.vary(vary);
  if (route.variesByLanguage) koa.vary('Accept-Language, Cookie');
  if (dependencies.readsUser) koa.vary('Cookie');
  // Any cache, a browser's too, must tell apart requests by the headers that site code has read (RFC 9110, 12.5.5).
  for (const name of dependencies.headerNames ?? []) if (/^[\w-]+$/.test(name)) koa.vary(name);
  for (const key of dependencies.personalKeys ?? []) {
    if (key === 'header:authorization') koa.vary('Authorization');
    else if (key === 'header:cookie' || key.startsWith('cookie:')) koa.vary('Cookie');
  }
}

const POOL_BYTES = 256 * 1024;
let pool = Buffer.alloc(0);

/**
 * Like `Buffer.from`, whose pool is too small for a page: allocating for each page costs more than encoding it. A full
 * pool is replaced and never reused, so the bytes stay as they are.
 */
export function utf8Of(text: string): Buffer {
  const mostBytes = text.length * 3;
  if (mostBytes > POOL_BYTES / 2) return Buffer.from(text);
  if (mostBytes > pool.length) pool = Buffer.allocUnsafeSlow(POOL_BYTES);
  const bytes = pool.subarray(0, pool.write(text));
  pool = pool.subarray(bytes.length);
  return bytes;
}

/** Text is encoded once. Koa would go through it again for its length, and Node to send it. */
export const bodyToSend = ({ body }: Reply): Reply['body'] => (typeof body === 'string' ? utf8Of(body) : body);

/** Middleware is promised UTF-8 text as a string. */
export function bodyForMiddleware({ body, headers }: Reply): Reply['body'] {
  const isText = Buffer.isBuffer(body) && headers['Content-Type']?.endsWith('charset=utf-8') && isUtf8(body);
  return isText ? body.toString() : body;
}

/** Leaves the reply on Koa's context, where middleware can change it, and from where Koa sends it. */
export function setReply(koa: KoaContext, { status, headers }: Reply, body: Reply['body']): void {
  koa.status = status;
  for (const [name, value] of Object.entries(headers)) koa.res.setHeader(name, value);
  const hasType = koa.res.hasHeader('content-type');
  koa.body = body;
  // Koa guesses a type for every body, even an empty one.
  if (!hasType) koa.remove('Content-Type');
}
