import { charsetOf } from '../../files/decode.js';
import { SiteError } from '../../errors/site-error.js';
import { JavaLocale, languageTagOf } from '../values/java-locale.js';
import { charsetIn } from '../../exchange/media-types.js';
import { Request } from '../../exchange/request.js';
import type { RequestState } from '../../exchange/request-state.js';
import { javaCharset } from './encoding-map.js';
import { enumeration, withMethods, type Enumeration } from './enumeration.js';
import type { ServletSession } from './session.js';
import type { CookieOptions } from '../../exchange/cookies.js';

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

const badHeader = (name: string, kind: string): SiteError =>
  new SiteError('bad-header', `the header ${name} is not ${kind}`, { status: 400 });

/** The rest of HttpServletRequest. */
export class ServletRequest extends Request {
  readonly #exchange: RequestState;
  readonly #session: ServletSession;

  /** @internal */
  constructor(exchange: RequestState, session: ServletSession) {
    super(exchange);
    this.#exchange = exchange;
    this.#session = session;
  }

  get #read(): RequestState {
    this.#exchange.dependencies.markUncacheable('the request');
    return this.#exchange;
  }

  getProtocol(): string {
    return `HTTP/${this.#read.koa.req.httpVersion}`;
  }

  /** The site answers every path under its base path, as a servlet mapped to `/*` does. */
  getServletPath(): string {
    return '';
  }

  /** The address: no name is looked up, as in a container with its default settings. */
  getRemoteHost(): string {
    return this.getRemoteAddr();
  }

  getRemotePort(): number {
    return this.#read.koa.req.socket.remotePort ?? 0;
  }

  getLocalAddr(): string {
    return this.#read.koa.req.socket.localAddress ?? '';
  }

  getLocalName(): string {
    return this.getLocalAddr();
  }

  getLocalPort(): number {
    return this.#read.koa.req.socket.localPort ?? 0;
  }

  /** The id that `session.logIn` was given. */
  getRemoteUser(): string | null {
    return this.#read.user?.id.toString() ?? null;
  }

  getUserPrincipal(): { getName(): string } | null {
    const name = this.getRemoteUser();
    return name === null ? null : { getName: () => name };
  }

  getAuthType(): 'FORM' | null {
    return this.#read.user && 'FORM';
  }

  isUserInRole(role: string): boolean {
    return this.#read.user?.hasRole(role) ?? false;
  }

  getContentLength(): number {
    return this.getIntHeader('content-length');
  }

  getCharacterEncoding(): string {
    return javaCharset(charsetIn(this.getContentType() ?? '') ?? this.#exchange.encoding?.request);
  }

  /** Only warns: parameters are decoded before any action runs, and Java too ignores the call after that. */
  setCharacterEncoding(name: string): void {
    if (charsetOf(name) === charsetOf(this.getCharacterEncoding())) return;
    const advice = 'request.setCharacterEncoding(%s) comes too late: set it in a <character-encoding-map>';
    this.#exchange.log.warn({ code: 'encoding-set-too-late' }, advice, JSON.stringify(name));
  }

  /** A text, XML or JSON body, line by line. JSON has been parsed, so it comes back without its white space. */
  getReader(): { readLine(): string | null; close(): '' } {
    const { body } = this.#read;
    const isText = typeof body === 'string' && !/json/i.test(this.getContentType() ?? '');
    const text = isText ? body : body === undefined ? '' : JSON.stringify(body);
    const lines = text.split(/\r\n?|\n/).reverse();
    if (lines[0] === '') lines.shift();
    return { readLine: () => lines.pop() ?? null, close: () => '' };
  }

  /** -1 when there is no such header. */
  getIntHeader(name: string): number {
    const value = this.getHeader(name) ?? '-1';
    if (!/^[+-]?\d{1,15}$/.test(value)) throw badHeader(name, 'a whole number');
    return Number(value);
  }

  /** In milliseconds since 1970; -1 when there is no such header. */
  getDateHeader(name: string): number {
    const value = this.getHeader(name);
    if (value === null) return -1;
    // Each form of RFC 9110 has a time and is in GMT, though the oldest does not say so.
    const date = value.replace(/;.*/, '');
    const time = /\d\d:\d\d:\d\d/.test(date) ? Date.parse(/:\d\d \d{4}$/.test(date) ? `${date} GMT` : date) : NaN;
    if (Number.isNaN(time)) throw badHeader(name, 'a date');
    return time;
  }

  /** One value for each time that the header was sent. */
  getHeaders(name: string): Enumeration<string> {
    const joined = this.getHeader(name);
    if (joined === null) return enumeration<string>([]);
    // HTTP/2 and requests made without a socket have only the joined form.
    const distinct = this.#exchange.koa.req.headersDistinct as NodeJS.Dict<string[]> | undefined;
    return enumeration(distinct?.[name.toLowerCase()]?.slice() ?? [joined]);
  }

  override getHeaderNames(): Enumeration<string> {
    return enumeration(super.getHeaderNames());
  }

  override getParameterNames(): Enumeration<string> {
    return enumeration(super.getParameterNames());
  }

  override getAttributeNames(): Enumeration<string> {
    return enumeration(super.getAttributeNames());
  }

  override getCookies(): (Cookie & CookieMethods)[] {
    return super.getCookies().map(servletCookie);
  }

  /** The languages that the browser asks for, best first; else the page's. */
  getLocales(): Enumeration<JavaLocale> {
    const tags = this.#read.koa.acceptsLanguages().flatMap((written) => languageTagOf(written) ?? []);
    return enumeration((tags.length > 0 ? tags : [this.getLocale()]).map((tag) => new JavaLocale(tag)));
  }

  /** With `false`, null unless the visitor has a session or this request has started one. */
  getSession(): ServletSession;
  getSession(create: boolean): ServletSession | null;
  getSession(create = true): ServletSession | null {
    const session = this.#session;
    return create || !session.isNew() || session.getAttributeNames().length > 0 ? session : null;
  }

  /** The session's name, as `session.getId()` gives it, and never the cookie. */
  getRequestedSessionId(): string | null {
    return this.#exchange.sessionState.claimedName ?? null;
  }

  isRequestedSessionIdValid(): boolean {
    return this.isRequestedSessionIdFromCookie() && !this.#session.isNew();
  }

  isRequestedSessionIdFromCookie(): boolean {
    return this.getRequestedSessionId() !== null;
  }

  isRequestedSessionIdFromURL(): boolean {
    return false;
  }
}
