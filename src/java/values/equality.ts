import { isMapLike, hasKey, keysOf, valueAt } from './map-view.js';
import { isInteger, isNumeric, magnitudeOf, type Numeric } from './numbers.js';
import { plainScalar } from './plain.js';

export function sameNumber(left: Numeric, right: Numeric): boolean {
  // Loose equality compares a number with a bigint exactly.
  return magnitudeOf(left) == magnitudeOf(right);
}

/** As Java's `equals`: collections by their content, and `1` differs from `1.0` and from `"1"`. */
export function javaEquals(left: unknown, right: unknown): boolean {
  if (isNumeric(left) && isNumeric(right)) return isInteger(left) === isInteger(right) && sameNumber(left, right);
  const a = plainScalar(left) ?? null;
  const b = plainScalar(right) ?? null;
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object') return false;
  if (a instanceof Date && b instanceof Date) return a.getTime() === b.getTime();
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => javaEquals(item, b[index]));
  }
  if (a instanceof Set && b instanceof Set) return a.size === b.size && [...a].every((item) => b.has(item));
  if (!isMapLike(a) || !isMapLike(b)) return false;
  const keys = keysOf(a);
  return (
    keys.length === keysOf(b).length &&
    keys.every((key) => hasKey(b, key) && javaEquals(valueAt(a, key), valueAt(b, key)))
  );
}
