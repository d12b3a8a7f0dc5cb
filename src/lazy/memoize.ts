import { LRUCache } from 'lru-cache';

/** Caches the result of `make` by key. Bounded, since locales and patterns can come from requests. */
export function memoize<T extends object | string>(
  make: (key: string) => T,
  maxKeyLength = Infinity,
): (key: string) => T {
  const cache = new LRUCache<string, T>({ max: 500 });
  let last: { key: string; value: T } | undefined;
  return (key) => {
    if (key.length > maxKeyLength) return make(key);
    if (last?.key === key) return last.value;
    // Several times faster than lru-cache's `memo()`.
    let value = cache.get(key);
    if (value === undefined) cache.set(key, (value = make(key)));
    last = { key, value };
    return value;
  };
}
