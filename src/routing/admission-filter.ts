import { crc32 } from 'node:zlib';

const SLOTS = 1 << 17;

/**
 * Decides which keys enter a cache: any key while the cache is small, then only keys seen twice. One-off URLs from
 * crawlers therefore use no memory and do not evict popular pages.
 */
export class CacheAdmissionFilter {
  #seen: Uint32Array | undefined;

  constructor(private readonly freeBytes: number) {}

  admits(key: string, bytesInUse: number): boolean {
    if (bytesInUse < this.freeBytes) return true;
    const hash = crc32(key);
    const seen = (this.#seen ??= new Uint32Array(SLOTS));
    // Two slots per key make it unlikely that colliding keys keep overwriting each other.
    const slots = [hash % SLOTS, (hash >>> 15) % SLOTS] as const;
    if (slots.some((slot) => seen[slot] === hash)) return true;
    for (const slot of slots) seen[slot] = hash;
    return false;
  }
}
