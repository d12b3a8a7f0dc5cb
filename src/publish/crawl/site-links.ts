import { canonicalPath, encodePath } from '../../urls/paths.js';

/** A link to a path of the site. */
export interface SiteLink {
  written: string;
  /** Canonical, without the base path. */
  path: string;
  /** With its `?`, or empty. */
  query: string;
  /** Encoded and with its `#`, or empty. */
  fragment: string;
}

const PLAIN_HOST = /^https?:\/\/([a-z\d.-]+\.[a-z]+)\//;

/** A copy, since a string that was cut from a page keeps the whole page in memory. */
export const detached = (text: string): string => Buffer.from(text).toString();

/** Resolves links as a browser does, and tells those into the site from the others. */
export class SiteLinks {
  /** Most links are a layout's, the same on every page, and parsing a URL is slow. */
  readonly #fromRoot = new Map<string, SiteLink | undefined>();
  readonly #prefixes: string[];
  readonly #host: string;

  constructor(
    private readonly siteUrl: URL,
    basePath: string,
  ) {
    this.#prefixes = [siteUrl.pathname.replace(/\/$/, ''), basePath];
    this.#host = siteUrl.hostname;
  }

  /** What the relative links of the file at `path` start from. */
  baseOf(path: string, baseHref?: string): string {
    const own = this.siteUrl.href.replace(/\/$/, '') + encodePath(path);
    return baseHref === undefined ? own : (URL.parse(baseHref, own)?.href ?? own);
  }

  /** The links into the site among these, once each. */
  resolveAll(links: readonly string[], base: string): SiteLink[] {
    return [...new Set(links)].flatMap((written) => this.resolve(written, base) ?? []);
  }

  resolve(written: string, base: string): SiteLink | undefined {
    if (this.#isElsewhere(written)) return undefined;
    if (!written.startsWith('/') || !base.startsWith(`${this.siteUrl.origin}/`)) return this.#parse(written, base);
    if (this.#fromRoot.has(written)) return this.#fromRoot.get(written);
    const link = this.#parse(written, base);
    this.#fromRoot.set(link?.written ?? detached(written), link);
    return link;
  }

  /** Tells most links to other sites without parsing them. Only a host in its plainest spelling can be compared as text. */
  #isElsewhere(written: string): boolean {
    const host = PLAIN_HOST.exec(written)?.[1];
    return host !== undefined && host !== this.#host;
  }

  #parse(written: string, base: string): SiteLink | undefined {
    const url = URL.parse(written, base);
    if (url?.origin !== this.siteUrl.origin) return undefined;
    const prefix = this.#prefixes.find((start) => `${url.pathname}/`.startsWith(`${start}/`));
    if (prefix === undefined) return undefined;
    const rawPath = url.pathname.slice(prefix.length) || '/';
    return {
      written: detached(written),
      path: canonicalPath(rawPath) ?? rawPath,
      query: url.search,
      fragment: url.hash,
    };
  }
}
