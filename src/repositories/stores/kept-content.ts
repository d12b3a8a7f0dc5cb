import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { StoredContent } from '../store.js';

const MAX_CHARACTERS = 16 * 1024 * 1024;
const OVERHEAD = 256;

/** Stands for a text's version where nothing else does. */
export const fingerprintOf = (text: string): string => createHash('sha256').update(text, 'utf16le').digest('base64');

/** Gives a store that fetches afresh each time the same objects for as long as what it fetches is the same. */
export class KeptContent {
  readonly #contents = new LRUCache<string, StoredContent>({
    maxSize: MAX_CHARACTERS,
    sizeCalculation: ({ source }) => source.name.length + source.text.length + OVERHEAD,
  });
  #versions: ReadonlyMap<string, unknown> = new Map();

  constructor(private readonly repository: string) {}

  /** With no `lastModified`, a text counts as modified when it was first seen. */
  content(path: string, text: string, lastModified?: Date): StoredContent {
    const kept = this.#contents.get(path);
    if (kept?.source.text === text && (!lastModified || +lastModified === +kept.lastModified)) return kept;
    const content = { source: { name: `${this.repository}:${path}`, text }, lastModified: lastModified ?? new Date() };
    this.#contents.set(path, content);
    return content;
  }

  versions(found: ReadonlyMap<string, unknown>): ReadonlyMap<string, unknown> {
    const kept = this.#versions;
    const isSame = kept.size === found.size && [...found].every(([path, version]) => kept.get(path) === version);
    return isSame ? kept : (this.#versions = found);
  }
}
