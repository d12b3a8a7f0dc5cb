import type { CookieOptions } from '../../exchange/cookies.js';
import { withMethods } from './enumeration.js';

/** The equivalent of Java's `new Cookie(name, value)`. A negative `maxAge` lasts until the browser closes. */
export interface Cookie extends CookieOptions {
  name: string;
  value: string;
}

export interface CookieMethods {
  getName(): string;
  getValue(): string;
  setValue(value: string): void;
  setMaxAge(seconds: number): void;
  setPath(path: string): void;
  setDomain(domain: string): void;
  setSecure(secure: boolean): void;
}

export function servletCookie(cookie: Cookie): Cookie & CookieMethods {
  return withMethods<Cookie, CookieMethods>(cookie, {
    getName: () => cookie.name,
    getValue: () => cookie.value,
    setValue: (value) => void (cookie.value = value),
    setMaxAge: (seconds) => void (cookie.maxAge = seconds),
    setPath: (path) => void (cookie.path = path),
    setDomain: (domain) => void (cookie.domain = domain),
    setSecure: (secure) => void (cookie.secure = secure),
  });
}
