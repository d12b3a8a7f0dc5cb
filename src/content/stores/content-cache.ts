import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Source } from '../../errors/source.js';
import type { StoredContent } from '../store.js';

const MAX_CHARACTERS = 16 * 1024 * 1024;
const OVERHEAD = 256;

/** A version derived from the text, for stores that provide no other. */
export const versionOfText = (text: string): string => createHash('sha256').update(text, 'utf16le').digest('base64');

/** Returns `cached` if the content is equal. Without `lastModified`, the time of first reading is used. */
export function reuseContent(cached: StoredContent | undefined, source: Source, lastModified?: Date): StoredContent {
  const isSame = cached?.source.text === source.text && (!lastModified || +lastModified === +cached.lastModified);
  return isSame ? cached : { source, lastModified: lastModified ?? new Date() };
}

/** Preserves object identity for stores that fetch on every read, so that derived caches stay valid. */
export class ContentCache {
  readonly #contents = new LRUCache<string, StoredContent>({
    maxSize: MAX_CHARACTERS,
    sizeCalculation: ({ source }) => source.name.length + source.text.length + OVERHEAD,
  });

  constructor(private readonly repository: string) {}

  content(path: string, text: string, lastModified?: Date): StoredContent {
    const content = reuseContent(this.#contents.get(path), { name: `${this.repository}:${path}`, text }, lastModified);
    this.#contents.set(path, content);
    return content;
  }
}
