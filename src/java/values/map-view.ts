import { admit, isForbiddenName, isPlainObject } from './guard.js';
import { plainScalar, storable } from './plain.js';
import { orderedKeysOf } from './key-order.js';

/** Maps and plain objects both act as Java's Map. */
export type MapLike = Map<unknown, unknown> | Record<string, unknown>;

export function isMapLike(value: unknown): value is MapLike {
  return value instanceof Map || isPlainObject(value);
}

export function hasKey(map: MapLike, key: unknown): boolean {
  if (map instanceof Map) return map.has(plainScalar(key));
  const name = String(plainScalar(key));
  return Object.hasOwn(map, name) && !isForbiddenName(name);
}

export function valueAt(map: MapLike, key: unknown): unknown {
  if (map instanceof Map) return admit(map.get(plainScalar(key)));
  return hasKey(map, key) ? admit(map[String(plainScalar(key))]) : null;
}

/** Returns the value that was there before. */
export function putValue(map: MapLike, key: unknown, value: unknown): unknown {
  const previous = valueAt(map, key);
  if (map instanceof Map) map.set(plainScalar(key), storable(map, value));
  else {
    const name = String(plainScalar(key));
    if (!isForbiddenName(name) && !isOwnMethod(map, name)) map[name] = storable(map, value);
  }
  return previous;
}

/** Returns the value that was there before. */
export function removeKey(map: MapLike, key: unknown): unknown {
  const previous = valueAt(map, key);
  if (map instanceof Map) map.delete(plainScalar(key));
  else {
    const name = String(plainScalar(key));
    if (hasKey(map, name) && !isOwnMethod(map, name)) Reflect.deleteProperty(map, name);
  }
  return previous;
}

export function keysOf(map: MapLike): unknown[] {
  return map instanceof Map ? Array.from(map.keys(), admit) : orderedKeysOf(map).filter((key) => !isForbiddenName(key));
}

export function mapValues(map: MapLike): unknown[] {
  return keysOf(map).map((key) => valueAt(map, key));
}

function isOwnMethod(object: Record<string, unknown>, name: string): boolean {
  return Object.hasOwn(object, name) && typeof object[name] === 'function';
}
