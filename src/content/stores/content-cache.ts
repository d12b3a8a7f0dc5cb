import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Source } from '../../errors/source.js';
import type { StoredContent } from '../store.js';

const MAX_CHARACTERS = 8 * 1024 * 1024;
const OVERHEAD = 256;

/** A version derived from the text, for stores that provide no other. */
export const versionOfText = (text: string): string => createHash('sha256').update(text, 'utf16le').digest('base64');

/** Without `lastModified`, the text alone decides. */
export const isSameContent = (cached: StoredContent, text: string, lastModified?: Date): boolean =>
  cached.source.text === text && (!lastModified || +lastModified === +cached.lastModified);

/** The text that was unpacked last, since its reader asks for it again and again. */
let unpacked: { bytes: ArrayBufferLike; text: string } | undefined;

/**
 * An index keeps every entry, and site code may read any entry's text without waiting. So a text that has left the
 * cache is kept as bytes, outside JavaScript's limited heap. The rest is one small object, since there may be very many.
 */
class CachedContent implements StoredContent, Source {
  #content: string | ArrayBufferLike;

  constructor(
    private readonly repository: string,
    private readonly path: string,
    text: string,
    private readonly modified: number,
  ) {
    this.#content = text;
  }

  get source(): Source {
    return this;
  }

  get lastModified(): Date {
    return new Date(this.modified);
  }

  get name(): string {
    return `${this.repository}:${this.path}`;
  }

  get text(): string {
    const content = this.#content;
    if (typeof content === 'string') return content;
    if (unpacked?.bytes !== content) unpacked = { bytes: content, text: Buffer.from(content).toString() };
    return unpacked.text;
  }

  /** UTF-8 cannot hold half of a surrogate pair. A Buffer would keep the whole of its pool in memory. */
  pack(): void {
    if (typeof this.#content === 'string' && this.#content.isWellFormed())
      this.#content = new TextEncoder().encode(this.#content).buffer;
  }
}

/** Preserves object identity for stores that fetch on every read, so that derived caches stay valid. */
export class ContentCache {
  readonly #contents = new LRUCache<string, CachedContent>({
    maxSize: MAX_CHARACTERS,
    sizeCalculation: ({ text }, path) => path.length + text.length + OVERHEAD,
    dispose: (content, _path, reason) => reason === 'evict' && content.pack(),
  });

  constructor(private readonly repository: string) {}

  /** Without `lastModified`, the time of first reading is used. */
  content(path: string, text: string, lastModified?: Date): StoredContent {
    const cached = this.#contents.get(path);
    if (cached && isSameContent(cached, text, lastModified)) return cached;
    const content = new CachedContent(this.repository, path, text, lastModified?.getTime() ?? Date.now());
    this.#contents.set(path, content);
    return content;
  }
}
