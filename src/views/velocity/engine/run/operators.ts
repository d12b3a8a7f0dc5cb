import { Encoded, Markup, type Printable } from '../../../escaping/markup.js';
import { Output } from '../../../escaping/output.js';
import { PLAIN } from '../../../escaping/escape-context.js';
import { javaEquals, sameNumber } from '../../../../java/values/equality.js';
import { isMapLike } from '../../../../java/values/map-view.js';
import { calculate, isNumeric, magnitudeOf, type ArithmeticOperator } from '../../../../java/values/numbers.js';
import { plainScalar, TemplateMap } from '../../../../java/values/plain.js';
import { textOf } from '../../../../java/values/text.js';

export function isPrintable(value: unknown): value is Printable {
  return typeof value === 'string' || value instanceof Markup || value instanceof Encoded;
}

function haveSameType(left: unknown, right: unknown): boolean {
  if (typeof left !== 'object' || typeof right !== 'object') return false;
  if (isMapLike(left) && isMapLike(right)) return true;
  return Object.getPrototypeOf(left) === Object.getPrototypeOf(right);
}

/** Velocity's `==`: numbers by value, values of the same type by `equals`, and anything else as strings. */
export function equal(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (left === null || right === null) return false;
  if (isNumeric(left) && isNumeric(right)) return sameNumber(left, right);
  const a = isPrintable(left) ? plainScalar(left) : left;
  const b = isPrintable(right) ? plainScalar(right) : right;
  return haveSameType(a, b) ? javaEquals(a, b) : textOf(a) === textOf(b);
}

/** Only numbers have an order: anything else becomes NaN, for which every comparison is false. */
export function ordered(value: unknown): number | bigint {
  if (typeof value === 'number') return value;
  return isNumeric(value) ? magnitudeOf(value) : NaN;
}

export function arithmetic(operator: ArithmeticOperator, left: unknown, right: unknown): unknown {
  return isNumeric(left) && isNumeric(right) ? calculate(operator, left, right) : null;
}

export function remainder(left: unknown, right: unknown): unknown {
  const areCounts =
    typeof left === 'number' && typeof right === 'number' && left >>> 0 === left && right >>> 0 === right;
  return areCounts && right > 0 ? left % right : arithmetic('%', left, right);
}

/** Joins text, keeping the author's markup and the data apart. */
export function concatenate(left: unknown, right: unknown): string | Markup {
  const parts = [left, right].map((part) => (isPrintable(part) ? part : textOf(part)));
  if (parts.every((part) => typeof part === 'string')) return parts.reduce((joined, part) => joined + part);
  const output = new Output(PLAIN);
  for (const part of parts) output.print(part);
  return output.toMarkup();
}

export function makeMap(entries: [unknown, unknown][]): TemplateMap {
  return new TemplateMap(entries.map(([key, value]) => [plainScalar(key), value]));
}
