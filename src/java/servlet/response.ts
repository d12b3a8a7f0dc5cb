import { charsetOf } from '../../files/decode.js';
import { SiteError } from '../../errors/site-error.js';
import { JavaLocale, languageTagOf } from '../values/java-locale.js';
import { charsetIn } from '../../exchange/media-types.js';
import { Response } from '../../exchange/response.js';
import type { RequestState } from '../../exchange/request-state.js';
import type { Cookie } from './request.js';
import { javaCharset } from './encoding-map.js';
import { ResponseBuffer } from '../../exchange/answer.js';

/** Java's PrintWriter and ServletOutputStream. Nothing is escaped. Each `''` keeps a template from printing the call. */
export class ServletOutput {
  readonly #exchange: RequestState;
  readonly #takesBytes: boolean;

  /** @internal */
  constructor(exchange: RequestState, takesBytes: boolean) {
    this.#exchange = exchange;
    this.#takesBytes = takesBytes;
  }

  /** A number is one byte to a stream, and one character to a writer. */
  write(data: string | number | Uint8Array, offset = 0, length = Infinity): '' {
    if (data instanceof Uint8Array) return this.#add(Buffer.from(data.subarray(offset, offset + length)));
    if (typeof data !== 'number') return this.#add(String(data).slice(offset, offset + length));
    return this.#add(this.#takesBytes ? Buffer.of(data) : String.fromCharCode(data));
  }

  print(value: unknown): '' {
    return this.#add(String(value));
  }

  println(value: unknown = ''): '' {
    return this.#add(`${String(value)}${this.#takesBytes ? '\r\n' : '\n'}`);
  }

  append(value: unknown): this {
    this.print(value);
    return this;
  }

  /** Sends nothing yet, so that a later failure can still become an error page. */
  flush(): '' {
    return '';
  }

  /** Ends the request with what has been written. */
  close(): '' {
    this.#exchange.dependencies.sideEffect('the response');
    this.#exchange.end({ status: this.#exchange.status });
    return '';
  }

  #add(part: string | Buffer): '' {
    this.#exchange.dependencies.sideEffect('the response');
    (this.#exchange.written ??= new ResponseBuffer()).add(part);
    return '';
  }
}

const httpDate = (time: number | Date): string => new Date(time).toUTCString();

/** The rest of HttpServletResponse. */
export class ServletResponse extends Response {
  readonly #exchange: RequestState;

  /** @internal */
  constructor(exchange: RequestState) {
    super(exchange);
    this.#exchange = exchange;
  }

  /** Reads are tracked too, since what an action set may differ between requests. */
  get #used(): RequestState {
    this.#exchange.dependencies.sideEffect('the response');
    return this.#exchange;
  }

  getWriter(): ServletOutput {
    return new ServletOutput(this.#exchange, false);
  }

  getOutputStream(): ServletOutput {
    return new ServletOutput(this.#exchange, true);
  }

  getStatus(): number {
    return this.status;
  }

  setIntHeader(name: string, value: number): void {
    this.setHeader(name, value);
  }

  addIntHeader(name: string, value: number): void {
    this.addHeader(name, value);
  }

  setDateHeader(name: string, time: number | Date): void {
    this.setHeader(name, httpDate(time));
  }

  addDateHeader(name: string, time: number | Date): void {
    this.addHeader(name, httpDate(time));
  }

  containsHeader(name: string): boolean {
    return this.#used.koa.res.hasHeader(name);
  }

  getHeader(name: string): string | null {
    return this.getHeaders(name)[0] ?? null;
  }

  getHeaders(name: string): string[] {
    return [this.#used.koa.res.getHeader(name) ?? []].flat().map(String);
  }

  getHeaderNames(): string[] {
    return this.#used.koa.res.getHeaderNames();
  }

  addCookie({ name, value, maxAge, ...options }: Cookie): void {
    this.setCookie(name, value, maxAge === undefined || maxAge < 0 ? options : { ...options, maxAge });
  }

  getContentType(): string {
    return this.#used.chosenType ?? this.#exchange.route.contentType;
  }

  getCharacterEncoding(): string {
    return javaCharset(charsetIn(this.#used.chosenType ?? '') ?? this.#exchange.responseCharset);
  }

  setCharacterEncoding(name: string): void {
    const charset = charsetOf(name);
    if (!charset) throw new SiteError('unknown-encoding', `the encoding "${name}" is not known`);
    const exchange = this.#used;
    if (charset !== exchange.responseCharset)
      exchange.dependencies.changedByAction ??= 'the encoding that site code had set';
    exchange.chosenCharset = charset;
    const type = exchange.chosenType;
    if (type && charsetIn(type)) this.setContentType(type.replace(/charset=[^;]*/i, `charset=${charset}`));
  }

  getLocale(): JavaLocale {
    return new JavaLocale(languageTagOf(this.getHeader('content-language')) ?? this.#exchange.locale.tag);
  }

  setLocale(locale: string | JavaLocale | Intl.Locale): void {
    const tag = languageTagOf(locale);
    if (tag) this.setHeader('Content-Language', tag);
  }

  isCommitted(): boolean {
    return this.#used.outcome !== undefined || this.#exchange.koa.res.headersSent;
  }

  resetBuffer(): '' {
    this.#used.written = undefined;
    return '';
  }

  /** Clears the buffered output, the status and the headers. */
  reset(): '' {
    if (this.isCommitted()) return '';
    this.resetBuffer();
    this.#exchange.chosenCharset = undefined;
    this.status = 200;
    for (const name of this.getHeaderNames()) this.#exchange.koa.res.removeHeader(name);
    return '';
  }

  /** These three are no-ops, because the whole body is buffered and measured before it is sent. */
  setContentLength(bytes: number): void;
  setContentLength(): void {}

  setBufferSize(bytes: number): void;
  setBufferSize(): void {}

  flushBuffer(): '' {
    return '';
  }

  encodeRedirectURL(url: string): string {
    return url;
  }

  encodeUrl(url: string): string {
    return url;
  }

  encodeRedirectUrl(url: string): string {
    return url;
  }
}
