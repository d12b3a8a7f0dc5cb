import type { Upload } from '../forms/upload.js';
import { publicOriginOf, remoteAddressOf, schemeOf, sentPathOf } from './client.js';
import type { RequestState } from './request-state.js';

/**
 * The request, with the method names of Java's servlet API. What is absent is `null`.
 *
 * @example const query = request.getParameter('q') ?? '';
 */
export class Request {
  readonly #exchange: RequestState;
  #attributes: Map<string, unknown> | undefined;

  /** @internal */
  constructor(exchange: RequestState) {
    this.#exchange = exchange;
  }

  /** All request-specific reads go through this getter, which marks the page as uncacheable. */
  get #read(): RequestState {
    this.#exchange.dependencies.markUncacheable('the request');
    return this.#exchange;
  }

  get method(): string {
    this.#exchange.mayHandleMethod = true;
    return this.#read.koa.method;
  }

  /** Decoded and normalised, without the base path or a language: the value that guards see. */
  get path(): string {
    return this.#read.route.plainPath;
  }

  /** A JSON body, parsed, or a text or XML body as a string. */
  get body(): unknown {
    if (this.#exchange.refusal) throw this.#exchange.refusal;
    this.#exchange.mayHandleMethod = true;
    return this.#read.body ?? null;
  }

  getMethod(): string {
    return this.method;
  }

  getPathInfo(): string {
    return this.path;
  }

  getContextPath(): string {
    return this.#exchange.settings.basePath;
  }

  /** The path as it was sent, with the base path. It starts with one slash: in a link, two would name a host. */
  getRequestURI(): string {
    return sentPathOf(this.#read).replace(/^\/{2,}/, '/');
  }

  getRequestURL(): string {
    const { scheme, host } = publicOriginOf(this.#read);
    return `${scheme}://${host}${this.getRequestURI()}`;
  }

  getQueryString(): string | null {
    return this.#read.koa.querystring || null;
  }

  getScheme(): string {
    return publicOriginOf(this.#read).scheme;
  }

  isSecure(): boolean {
    return schemeOf(this.#read) === 'https';
  }

  getServerName(): string {
    return publicOriginOf(this.#read).hostName;
  }

  getServerPort(): number {
    const { scheme, host } = publicOriginOf(this.#read);
    return Number(/:(\d+)$/.exec(host)?.[1] ?? (scheme === 'https' ? 443 : 80));
  }

  getRemoteAddr(): string {
    if (this.#exchange.settings.trustProxy) this.#exchange.dependencies.readHeader('x-forwarded-for');
    return remoteAddressOf(this.#read);
  }

  getContentType(): string | null {
    return this.getHeader('content-type');
  }

  getLocale(): string {
    return this.#exchange.locale.tag;
  }

  getParameter(name: string): string | null {
    return this.#read.parameters.get(name)?.[0] ?? null;
  }

  getParameterValues(name: string): string[] | null {
    return this.#read.parameters.get(name)?.slice() ?? null;
  }

  getParameterNames(): string[] {
    return [...this.#read.parameters.keys()];
  }

  getParameterMap(): Map<string, string[]> {
    return structuredClone(this.#read.parameters);
  }

  /** A file from a multipart body. A form checks its size and type; this does not. */
  getUpload(name: string): Upload | null {
    if (this.#read.droppedUploads) throw this.#read.droppedUploads.refusal;
    return this.#read.uploads?.get(name)?.[0] ?? null;
  }

  getHeader(name: string): string | null {
    const key = name.toLowerCase();
    const { koa, dependencies } = this.#read;
    if (key === 'authorization' || key === 'cookie') dependencies.personal(`header:${key}`);
    else dependencies.readHeader(key);
    return Object.hasOwn(koa.req.headers, key) ? String(koa.req.headers[key]) : null;
  }

  getHeaderNames(): string[] {
    this.#exchange.dependencies.readHeader('*');
    return Object.keys(this.#exchange.koa.headers);
  }

  getCookie(name: string): string | null {
    this.#exchange.dependencies.personal(`cookie:${name}`);
    return this.#exchange.cookies[name] ?? null;
  }

  getCookies(): { name: string; value: string }[] {
    this.#exchange.dependencies.personal('header:cookie');
    return Object.entries(this.#exchange.cookies).map(([name, value = '']) => ({ name, value }));
  }

  getAttribute(name: string): unknown {
    this.#exchange.dependencies.markUncacheable('the request');
    return this.#attributes?.get(name) ?? null;
  }

  setAttribute(name: string, value: unknown): void {
    this.#exchange.dependencies.markUncacheable('the request');
    (this.#attributes ??= new Map()).set(name, value);
  }

  getAttributeNames(): string[] {
    this.#exchange.dependencies.markUncacheable('the request');
    return [...(this.#attributes?.keys() ?? [])];
  }

  removeAttribute(name: string): void {
    this.#exchange.dependencies.markUncacheable('the request');
    this.#attributes?.delete(name);
  }
}
