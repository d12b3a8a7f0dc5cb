import { stringifySetCookie } from 'cookie';
import { schemeOf } from './client.js';
import type { RequestState } from './request-state.js';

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
