import { SiteError } from '../../../../errors/site-error.js';
import { javaEquals, sameNumber } from '../../../../java/values/equality.js';
import { isMapLike, mapValues } from '../../../../java/values/map-view.js';
import {
  calculate,
  decimal,
  integer,
  isInteger,
  isNumeric,
  magnitudeOf,
  type ArithmeticOperator,
  type Numeric,
} from '../../../../java/values/numbers.js';
import { plainScalar } from '../../../../java/values/plain.js';
import { textOf } from '../../../../java/values/text.js';
import { toItems } from '../coercion.js';

/** `'a'` as an operand: its code in arithmetic. `+` joins it as text, except to another char. */
export class Char {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }
}

const isNumberLike = (value: unknown): boolean =>
  isNumeric(value) || typeof value === 'boolean' || value instanceof Char;

const scalarOf = (value: unknown): unknown => (value instanceof Char ? value.text : plainScalar(value));

/** Unlike a parameter, an operator counts every string and collection as true. */
export function isTruthy(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  return isNumeric(value) ? Number(magnitudeOf(value)) !== 0 : value !== null;
}

function asNumber(value: unknown): Numeric | undefined {
  if (isNumeric(value)) return value;
  if (value instanceof Char) return value.text.charCodeAt(0);
  if (value === null || typeof value === 'boolean') return Number(value);
  const text = plainScalar(value);
  return typeof text === 'string' && !Number.isNaN(Number(text)) ? decimal(Number(text)) : undefined;
}

export function numberOf(value: unknown): Numeric {
  const number = asNumber(value);
  if (number !== undefined) return number;
  throw new SiteError('not-a-number', `"${textOf(value).slice(0, 60)}" is not a number`);
}

export const doubleOf = (value: unknown): number => Number(magnitudeOf(numberOf(value)));

/** As Java's cast to long, except that text has to be a whole number. */
function wholeOf(value: unknown): bigint {
  const text = plainScalar(value);
  if (typeof text === 'string') {
    if (/^\s*[+-]?\d+\s*$/.test(text)) return BigInt(text);
    throw new SiteError('not-a-number', `"${text.slice(0, 60)}" is not a whole number`);
  }
  const number = magnitudeOf(numberOf(value));
  return typeof number === 'bigint' ? number : BigInt(Number.isFinite(number) ? Math.trunc(number) : 0);
}

/** A whole number of 32 bits. JavaScript's own sum or remainder of two is exact. */
const isSmall = (value: unknown): value is number => typeof value === 'number' && (value | 0) === value;

const isFraction = (value: unknown): boolean => isNumeric(value) && !isInteger(value);

/** Text and null count as decimals beside a number, but as whole numbers beside each other. */
const givesDecimal = (left: unknown, right: unknown): boolean =>
  isFraction(left) || isFraction(right) || isNumberLike(left) !== isNumberLike(right);

const typed = (result: bigint, isDecimal: boolean): Numeric => (isDecimal ? decimal(Number(result)) : integer(result));

const divisionByZero = (): SiteError => new SiteError('division-by-zero', 'a whole number is divided by zero');

function calculated(operator: ArithmeticOperator, a: Numeric, b: Numeric): Numeric {
  const result = calculate(operator, a, b);
  if (result !== null) return result;
  if (isInteger(a) && isInteger(b)) throw divisionByZero();
  return Number(magnitudeOf(a)) / Number(magnitudeOf(b));
}

function arithmetic(operator: ArithmeticOperator, left: unknown, right: unknown): Numeric {
  if (isNumeric(left) && isNumeric(right)) return calculated(operator, left, right);
  if (!givesDecimal(left, right)) return calculated(operator, integer(wholeOf(left)), integer(wholeOf(right)));
  return calculated(operator, decimal(doubleOf(left)), decimal(doubleOf(right)));
}

/** Unlike Java, OGNL drops the fractions of both sides first. */
function remainder(left: unknown, right: unknown): Numeric {
  if (isSmall(left) && isSmall(right) && right !== 0) return (left % right) + 0;
  if (isInteger(left) && isInteger(right)) return calculated('%', left, right);
  const [a, b] = [wholeOf(left), wholeOf(right)];
  if (b === 0n) throw divisionByZero();
  return typed(a % b, givesDecimal(left, right));
}

function add(left: unknown, right: unknown): unknown {
  if (typeof left === 'string') return left + (typeof right === 'string' ? right : textOf(right));
  if (isSmall(left) && isSmall(right)) return left + right + 0;
  if (left instanceof Char !== right instanceof Char) return textOf(left) + textOf(right);
  if (isNumberLike(left) && isNumberLike(right)) return arithmetic('+', left, right);
  if ((left === null && isNumeric(right)) || (right === null && isNumeric(left))) {
    throw new SiteError('not-a-number', 'null cannot be added to a number');
  }
  return textOf(left) + textOf(right);
}

function equals(left: unknown, right: unknown): boolean {
  if (left === null || right === null || (typeof left === 'number' && typeof right === 'number')) return left === right;
  if (javaEquals(scalarOf(left), scalarOf(right))) return true;
  if (![left, right].some((value) => isNumeric(value) || typeof value === 'boolean')) return false;
  const a = asNumber(left);
  const b = asNumber(right);
  return a !== undefined && b !== undefined && sameNumber(a, b);
}

const order = <T>(a: T, b: T): number => (a < b ? -1 : a > b ? 1 : a >= b ? 0 : NaN);

/** Below, at or above zero; NaN when the two have no order. */
function compare(left: unknown, right: unknown): number {
  if (typeof left === 'number' && typeof right === 'number') return order(left, right);
  const a = scalarOf(left);
  const b = scalarOf(right);
  if ((typeof a === 'string' && typeof b === 'string') || (a instanceof Date && b instanceof Date)) return order(a, b);
  return order(magnitudeOf(numberOf(left)), magnitudeOf(numberOf(right)));
}

function isIn(value: unknown, collection: unknown): boolean {
  if (isNumeric(collection)) {
    // A number stands for the whole numbers from zero up to it.
    const candidate = Number(magnitudeOf(asNumber(value) ?? NaN));
    return value !== null && Number.isInteger(candidate) && candidate >= 0 && candidate < wholeOf(collection);
  }
  if (collection instanceof Char) return equals(value, collection);
  return (isMapLike(collection) ? mapValues(collection) : toItems(collection)).some((item) => equals(value, item));
}

const bitwise =
  (apply: (a: bigint, b: bigint) => bigint) =>
  (left: unknown, right: unknown): Numeric =>
    typed(apply(wholeOf(left), wholeOf(right)), givesDecimal(left, right));

/** OGNL shifts 64 bits, and then cuts the result to 32 if the left side is an int. */
const shift =
  (apply: (bits: bigint, count: bigint, width: number) => bigint) =>
  (left: unknown, right: unknown): Numeric => {
    const bits = wholeOf(left);
    const width = isNumberLike(left) && !isFraction(left) && bits === BigInt.asIntN(32, bits) ? 32 : 64;
    return typed(BigInt.asIntN(width, apply(bits, wholeOf(right) & 63n, width)), isFraction(left));
  };

export const UNARY: Record<string, (operand: unknown) => unknown> = {
  '!': (operand) => !isTruthy(operand),
  '-': (operand) => (isNumeric(operand) ? calculated('*', operand, -1) : integer(-wholeOf(operand))),
  '+': (operand) => (operand instanceof Char ? operand.text : operand),
  '~': (operand) => typed(~wholeOf(operand), isFraction(operand)),
};

/** All but `&&` and `||`, which do not always read their right side. */
export const BINARY: Record<string, (left: unknown, right: unknown) => unknown> = {
  '+': add,
  '-': (left, right) => arithmetic('-', left, right),
  '*': (left, right) => arithmetic('*', left, right),
  '/': (left, right) => arithmetic('/', left, right),
  '%': remainder,
  '==': equals,
  '!=': (left, right) => !equals(left, right),
  '<': (left, right) => compare(left, right) < 0,
  '>': (left, right) => compare(left, right) > 0,
  '<=': (left, right) => compare(left, right) <= 0,
  '>=': (left, right) => compare(left, right) >= 0,
  in: isIn,
  'not in': (left, right) => !isIn(left, right),
  '&': bitwise((a, b) => a & b),
  '|': bitwise((a, b) => a | b),
  '^': bitwise((a, b) => a ^ b),
  '<<': shift((bits, count) => bits << count),
  '>>': shift((bits, count) => bits >> count),
  '>>>': shift((bits, count, width) => BigInt.asUintN(width, bits) >> (count % BigInt(width))),
};
