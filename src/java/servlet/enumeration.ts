import { SiteError } from '../../errors/site-error.js';

/** An array that can also be walked as Java's Enumeration or Iterator. */
export type Enumeration<Item> = Item[] & {
  hasMoreElements(): boolean;
  nextElement(): Item;
  hasNext(): boolean;
  next(): Item;
};

/** The methods are not enumerable, so the object compares, prints and is stored as it was without them. */
export function withMethods<Target extends object, Methods extends object>(
  target: Target,
  methods: Methods,
): Target & Methods {
  for (const [name, value] of Object.entries(methods) as [string, unknown][])
    Object.defineProperty(target, name, { value });
  return target as Target & Methods;
}

export function enumeration<Item>(items: Item[]): Enumeration<Item> {
  let index = 0;
  const hasNext = (): boolean => index < items.length;
  const next = (): Item => {
    if (!hasNext()) throw new SiteError('index-out-of-range', 'the enumeration has no more items');
    return items[index++] as Item;
  };
  return withMethods(items, { hasMoreElements: hasNext, nextElement: next, hasNext, next });
}
