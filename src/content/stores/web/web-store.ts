import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import type { RenderDependencies } from '../../../files/render-dependencies.js';
import { SiteError } from '../../../errors/site-error.js';
import type { ContentStore, StoredContent } from '../../store.js';
import { isSameContent } from '../content-cache.js';
import { Listing, type Versions } from '../listing.js';
import { download, type DownloadSettings, type ResponseInfo } from './download.js';
import { freshFor, refreshed } from './freshness.js';

export interface WebSettings extends DownloadSettings {
  cacheBytes: number;
  log: Logger;
}

interface Copy extends ResponseInfo {
  /** Undefined when the origin reported that the content does not exist. */
  content: StoredContent | undefined;
  /** The origin answered 403, which S3 and its like also do for a file that does not exist. */
  isForbidden: boolean;
  freshUntil: number;
  /** The failure of the last revalidation, if it failed. */
  trouble?: 'down' | 'silent';
}

interface Failure {
  status: number;
  reason: string;
}

const NO_PATHS = new Listing().current;
const MISSING_BYTES = 2 * 1024 * 1024;

function bytesOf({ content, href, headers }: Copy, path: string): number {
  return 256 + 2 * ((content?.source.text.length ?? 0) + path.length + href.length + [...headers].join().length);
}

export class WebStore implements ContentStore {
  readonly #copies: LRUCache<string, Copy>;
  /**
   * Misses are cached too: finding a cached `a.md` while the origin is down requires knowing that `a.html` is missing.
   * They have a separate cache, so that requests for arbitrary paths cannot evict real content.
   */
  readonly #missing = new LRUCache<string, Copy>({ maxSize: MISSING_BYTES, sizeCalculation: bytesOf });
  readonly #revalidations = new Map<string, Promise<Copy | Failure>>();

  constructor(
    private readonly name: string,
    private readonly settings: WebSettings,
  ) {
    this.#copies = new LRUCache({ maxSize: settings.cacheBytes, sizeCalculation: bytesOf });
  }

  async read(path: string, dependencies?: RenderDependencies): Promise<StoredContent | undefined> {
    dependencies?.markUncacheable(`the repository "${this.name}"`);
    const copy = this.#copies.get(path) ?? this.#missing.get(path);
    if (copy && Date.now() < copy.freshUntil) return copy.content;
    const url = this.settings.base.urlOf(path);
    if (!url) return undefined;
    let renewal = this.#revalidations.get(path);
    if (!renewal) {
      renewal = this.#revalidate(path, url, copy).finally(() => this.#revalidations.delete(path));
      this.#revalidations.set(path, renewal);
    }
    // After a timeout, requests do not wait for the origin again.
    if (copy?.trouble === 'silent') return copy.content;
    const outcome = await renewal;
    if ('content' in outcome) return outcome.content;
    throw this.#errorOf(path, outcome);
  }

  refusalOf(path: string): SiteError | undefined {
    if (!this.#missing.peek(path)?.isForbidden) return undefined;
    return this.#errorOf(path, { status: 502, reason: 'it answered 403' });
  }

  /** HTTP has no way to list a folder. */
  versions(): Versions {
    return NO_PATHS;
  }

  async #revalidate(path: string, url: URL, old: Copy | undefined): Promise<Copy | Failure> {
    const result = await download(url, old?.content && old, this.settings);
    if ('reason' in result) {
      const { kind, reason } = result;
      if (old && kind !== 'refused' && !old.trouble) {
        const message = `${this.#describe(path, reason)}; the last answer stands in`;
        this.settings.log.warn({ code: 'repository-unavailable' }, '%s', message);
      }
      if (old) old.trouble = kind === 'refused' ? undefined : kind;
      return kind === 'refused' ? { status: 502, reason } : (old ?? { status: 503, reason });
    }
    const headers = old && result.kind === 'unchanged' ? refreshed(old.headers, result.headers) : result.headers;
    const unchanged = result.kind === 'unchanged' ? old?.content : undefined;
    const content = result.kind === 'found' ? this.#contentOf(path, result.text, headers, old?.content) : unchanged;
    const isForbidden = result.kind === 'forbidden';
    const copy = { content, href: result.href, headers, isForbidden, freshUntil: Date.now() + freshFor(headers) };
    this.#copies.delete(path);
    this.#missing.delete(path);
    (content ? this.#copies : this.#missing).set(path, copy);
    return copy;
  }

  #contentOf(path: string, text: string, headers: Headers, old: StoredContent | undefined): StoredContent {
    const modified = Date.parse(headers.get('last-modified') ?? '');
    const lastModified = modified ? new Date(modified) : undefined;
    if (old && isSameContent(old, text, lastModified)) return old;
    return { source: { name: `${this.name}:${path}`, text }, lastModified: lastModified ?? new Date() };
  }

  #errorOf(path: string, { status, reason }: Failure): SiteError {
    const code = status === 503 ? 'repository-unavailable' : 'web-content-refused';
    return new SiteError(code, this.#describe(path, reason), { status });
  }

  #describe(path: string, reason: string): string {
    return `${JSON.stringify(path)} could not be fetched for the repository "${this.name}": ${reason}`;
  }
}
