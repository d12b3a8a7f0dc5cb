import { stringifySetCookie } from 'cookie';
import { schemeOf } from './client.js';
import { SESSION_COOKIE, type RequestState } from './request-state.js';

/** Cookies are HttpOnly and SameSite=Lax, Secure on HTTPS, and confined to the base path, unless you say otherwise. */
export interface CookieOptions {
  /** In seconds. */
  maxAge?: number;
  expires?: Date;
  path?: string;
  domain?: string;
  httpOnly?: boolean;
  secure?: boolean;
  sameSite?: 'lax' | 'strict' | 'none';
}

export function setCookie(exchange: RequestState, name: string, value: string, options: CookieOptions): void {
  const defaults = { path: exchange.settings.basePath || '/', httpOnly: true, secure: schemeOf(exchange) === 'https' };
  exchange.addHeader('Set-Cookie', stringifySetCookie(name, value, { ...defaults, sameSite: 'lax', ...options }));
}

/** RFC 9110, section 9.2.1. */
const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE']);

/** A POST or the like waits for the session's earlier writers. It waits up front, as the session API is synchronous. */
export async function lockSession(exchange: RequestState): Promise<void> {
  const { method, res } = exchange.koa;
  if (SAFE_METHODS.has(method) || exchange.cookies[SESSION_COOKIE] === undefined) return;
  const { sessionState } = exchange;
  const locking = sessionState.lock();
  // A client that has disconnected gives up the lock, so that its next request does not wait for this one.
  if (res.destroyed) sessionState.unlock();
  else res.once('close', () => sessionState.unlock());
  await locking;
}

/** Loads the session from a remote store in advance, because the session API is synchronous. */
export async function prefetchSession(exchange: RequestState): Promise<void> {
  if (exchange.cookies[SESSION_COOKIE] !== undefined) await exchange.sessionState.prefetch();
}

export async function saveSession(exchange: RequestState): Promise<void> {
  if (!exchange.usesSession) return;
  const { sessionState } = exchange;
  const id = await sessionState.save().finally(() => sessionState.unlock());
  if (id !== undefined) setCookie(exchange, SESSION_COOKIE, id, id === '' ? { maxAge: 0 } : {});
}
