/** JavaScript lists keys such as `2024` first and in rising order, so a file's own order is kept here. */
const orders = new WeakMap<object, readonly string[]>();

export const isIndexKey = (key: string): boolean => /^\d+$/.test(key);

/** Like `Object.fromEntries`, but `orderedKeysOf` gives the keys in the order of the entries. */
export function recordOf<T>(entries: Iterable<readonly [unknown, T]>): Record<string, T> {
  const pairs = Array.from(entries, ([key, value]) => [String(key), value] as const);
  const record = Object.fromEntries(pairs);
  const keys = pairs.map(([key]) => key);
  if (keys.some(isIndexKey)) orders.set(record, keys);
  return record;
}

export function orderedKeysOf(record: object): string[] {
  const order = orders.get(record);
  const keys = Object.keys(record);
  return order ? [...new Set([...order, ...keys])].filter((key) => Object.hasOwn(record, key)) : keys;
}

/** For a replacer of `JSON.stringify` or of YAML. Site code never gets the proxy, which could not be cloned. */
export function inKeyOrder(value: unknown): unknown {
  const hasOrder = typeof value === 'object' && value !== null && orders.has(value);
  return hasOrder ? new Proxy(value, { ownKeys: orderedKeysOf }) : value;
}
