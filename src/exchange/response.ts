import { Markup } from '../views/escaping/markup.js';
import { SiteError } from '../errors/site-error.js';
import { textAnswer } from './answer.js';
import { setCookie, type CookieOptions } from './cookies.js';
import { redirect } from './redirect.js';
import type { RequestState } from './request-state.js';

/** Percent-encodes line breaks and characters beyond Latin-1, which Node rejects in header values. */
const headerValue = (value: string | number): string =>
  String(value)
    .toWellFormed()
    .replace(/[^\t -~\xa0-\xff]+/g, encodeURIComponent);

/**
 * The response. Nothing is sent until the page has rendered, so it can be changed up to then.
 *
 * @example
 * response.setStatus(201);
 * response.send({ saved: true });
 */
export class Response {
  readonly #exchange: RequestState;

  /** @internal */
  constructor(exchange: RequestState) {
    this.#exchange = exchange;
  }

  get #changed(): RequestState {
    this.#exchange.dependencies.sideEffect('the response');
    return this.#exchange;
  }

  get status(): number {
    return this.#changed.status;
  }

  set status(status: number) {
    if (!Number.isInteger(status) || status < 200 || status > 599) {
      throw new SiteError('invalid-status', `${status} is not an HTTP status from 200 to 599`);
    }
    this.#changed.status = status;
  }

  setStatus(status: number): void {
    this.status = status;
  }

  setHeader(name: string, value: string | number): void {
    this.#changed.setHeader(name, headerValue(value));
  }

  addHeader(name: string, value: string | number): void {
    this.#changed.addHeader(name, headerValue(value));
  }

  setContentType(type: string): void {
    this.setHeader('Content-Type', type);
  }

  setCookie(name: string, value: string, options: CookieOptions = {}): void {
    setCookie(this.#changed, name, value, options);
  }

  removeCookie(name: string, options: CookieOptions = {}): void {
    this.setCookie(name, '', { ...options, maxAge: 0 });
  }

  /**
   * Ends the request. An object is sent as JSON, and `raw(html)` as HTML. A string is plain text unless `type`, a
   * content type or a suffix, says otherwise.
   */
  send(body: unknown, type?: string): '' {
    const exchange = this.#changed;
    exchange.written = undefined;
    const chosen = type ?? exchange.chosenType;
    if (body instanceof Uint8Array) {
      const bytes = Buffer.from(body.buffer, body.byteOffset, body.length);
      exchange.end({ status: exchange.status, type: exchange.settings.mediaTypes.named(chosen ?? 'bin'), body: bytes });
    } else if (body instanceof Markup) exchange.end(textAnswer(exchange, body.text, chosen ?? 'html'));
    else if (typeof body === 'string') exchange.end(textAnswer(exchange, body, chosen ?? 'txt'));
    else if (body === undefined) exchange.end({ status: exchange.status });
    else exchange.end(textAnswer(exchange, JSON.stringify(body), chosen ?? 'json'));
    return '';
  }

  /** Ends the request with a redirect, like setting the `redirect` variable. */
  sendRedirect(target: string): '' {
    redirect(this.#changed, target);
    return '';
  }

  /** Ends the request with the site's error page for `status`. */
  sendError(status: number): '' {
    const failure = new SiteError('refused-by-action', `an action answered ${status}`, { status });
    this.status = status;
    this.#changed.end({ status, failure });
    return '';
  }

  /** Ends the request with the 404 page. */
  notFound(): '' {
    return this.sendError(404);
  }

  /** Sessions never travel in URLs, so this gives the URL back. Templates written for servlets call it. */
  encodeURL(url: string): string {
    return url;
  }
}
