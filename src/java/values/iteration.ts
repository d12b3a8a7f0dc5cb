import { SiteError } from '../../errors/site-error.js';
import { admit } from './guard.js';
import { isMapLike, mapValues } from './map-view.js';

/** Java's Iterator, over a JavaScript one. */
export class JavaIterator {
  readonly #items: Iterator<unknown>;
  #ahead: IteratorResult<unknown> | undefined;

  constructor(items: Iterator<unknown>) {
    this.#items = items;
  }

  hasNext(): boolean {
    this.#ahead ??= this.#items.next();
    return !this.#ahead.done;
  }

  next(): unknown {
    if (!this.hasNext()) throw new SiteError('index-out-of-range', 'the iterator has no more items');
    const item: unknown = this.#ahead?.value;
    this.#ahead = undefined;
    return admit(item);
  }
}

const wrappedIterators = new WeakMap<object, JavaIterator>();

function isIterable(value: object): value is Iterable<unknown> {
  return Symbol.iterator in value;
}

/** Wraps a JavaScript iterator as a Java one. The wrapper is cached, because it reads one item ahead. */
export function asJavaIterator(value: object): JavaIterator | undefined {
  if (value instanceof JavaIterator) return value;
  if (!isIterable(value) || !('next' in value) || typeof value.next !== 'function') return undefined;
  let iterator = wrappedIterators.get(value);
  if (!iterator) wrappedIterators.set(value, (iterator = new JavaIterator(value[Symbol.iterator]())));
  return iterator;
}

/**
 * What a loop over `value` visits, or undefined if it cannot be looped over. An iterator is read no further than one
 * item past `limit`. An array is not copied, so the caller must `admit` each item.
 */
export function itemsOf(value: unknown, limit: number): readonly unknown[] | undefined {
  if (Array.isArray(value)) return value as unknown[];
  if (typeof value !== 'object' || value === null) return undefined;
  if (value instanceof Map || (isMapLike(value) && !isIterable(value))) return mapValues(value);
  const iterator = asJavaIterator(value) ?? (isIterable(value) && new JavaIterator(value[Symbol.iterator]()));
  if (!iterator) return undefined;
  const items: unknown[] = [];
  while (items.length <= limit && iterator.hasNext()) items.push(iterator.next());
  return items;
}
