import { stringifySetCookie } from 'cookie';
import { schemeOf } from './client.js';
import type { Visit } from './visit.js';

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

export function setCookie(visit: Visit, name: string, value: string, options: CookieOptions): void {
  const defaults = { path: visit.settings.basePath || '/', httpOnly: true, secure: schemeOf(visit) === 'https' };
  visit.addHeader('Set-Cookie', stringifySetCookie(name, value, { ...defaults, sameSite: 'lax', ...options }));
}
