import { unescape } from 'node:querystring';

const MAX_DECODINGS = 4;

/** Checks for path traversal under repeated decoding, since servers differ in decoding, separators and dot segments. */
function mayTraverse(encodedPath: string): boolean {
  let path = encodedPath;
  for (let decodings = 0; decodings <= MAX_DECODINGS; decodings++) {
    if (/(^|[/\\])\.\.[. ]*([/\\;?#]|$)|\p{Cc}/u.test(path.normalize('NFKC'))) return true;
    const decoded = unescape(path);
    if (decoded === path) return false;
    path = decoded;
  }
  return true;
}

const withCapitalEscapes = (path: string): string => path.replace(/%[\da-f]{2}/gi, (escape) => escape.toUpperCase());

/** The base URL to which a web repository's requests are confined. */
export class BaseUrl {
  /** Built from the URL's credentials, which are removed from the URL itself. */
  readonly authorization: string | undefined;
  readonly #origin: string;
  readonly #folder: string;

  private constructor({ origin, pathname, username, password }: URL) {
    this.#origin = origin;
    this.#folder = withCapitalEscapes(pathname.endsWith('/') ? pathname : `${pathname}/`);
    const credentials = Buffer.from(unescape(`${username}:${password}`)).toString('base64');
    this.authorization = username || password ? `Basic ${credentials}` : undefined;
  }

  static parse(written: string): BaseUrl | undefined {
    return /^https?:\/\/[^?#]+$/i.test(written) && URL.canParse(written) ? new BaseUrl(new URL(written)) : undefined;
  }

  /** Undefined for a path that could escape the base URL. */
  urlOf(path: string): URL | undefined {
    if (/\p{Surrogate}/u.test(path)) return undefined;
    const url = new URL(this.#origin + this.#folder + path.split('/').map(encodeURIComponent).join('/'));
    return this.contains(url) ? url : undefined;
  }

  contains({ protocol, host, pathname, username, password }: URL): boolean {
    if (`${protocol}//${host}` !== this.#origin || username || password) return false;
    return withCapitalEscapes(pathname).startsWith(this.#folder) && !mayTraverse(pathname.slice(this.#folder.length));
  }
}
