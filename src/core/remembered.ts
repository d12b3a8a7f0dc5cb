import { LRUCache } from 'lru-cache';

/** Keeps what `make` gives for each key. Bounded, since locales and patterns can come from visitors. */
export function remembered<T extends object | string>(make: (key: string) => T): (key: string) => T {
  const cache = new LRUCache<string, T>({ max: 500, memoMethod: (key) => make(key) });
  let last: { key: string; value: T } | undefined;
  return (key) => {
    if (last?.key !== key) last = { key, value: cache.memo(key) };
    return last.value;
  };
}
