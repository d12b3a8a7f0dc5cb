import { memoize } from '../../../lazy/memoize.js';
import { SiteError } from '../../../errors/site-error.js';
import { admit, isPlainObject } from '../../../java/values/guard.js';
import { itemsOf } from '../../../java/values/iteration.js';
import { decimal, integer, isNumeric, magnitudeOf } from '../../../java/values/numbers.js';
import { plainScalar } from '../../../java/values/plain.js';
import { textOf } from '../../../java/values/text.js';

export const MAX_ITEMS = 1_000_000;
const WHOLE_NUMBER = /^[+-]?\d{1,400}$/;
const DECIMAL_NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export const tooManyItems = (): SiteError => new SiteError('too-many-items', `there are more than ${MAX_ITEMS} items`);

export function toBoolean(given: unknown): boolean {
  if (typeof given === 'boolean') return given;
  const value = admit(plainScalar(given));
  if (typeof value === 'string') return value !== 'false' && value.trim() !== '';
  if (isNumeric(value)) return Math.abs(Number(magnitudeOf(value))) >= 1;
  if (Array.isArray(value)) return value.length > 0;
  if (value instanceof Map || value instanceof Set) return value.size > 0;
  return isPlainObject(value) ? Object.keys(value).length > 0 : value !== null;
}

/** Always a new array, so that a loop is not disturbed by changes to its source. */
export function toItems(given: unknown): unknown[] {
  const value = admit(given);
  if (value === null) return [];
  const isMap = value instanceof Map || (isPlainObject(value) && !(Symbol.iterator in value));
  const items = (isMap ? undefined : itemsOf(value, MAX_ITEMS)) ?? [value];
  if (items.length > MAX_ITEMS) throw tooManyItems();
  const admitted: unknown[] = [];
  for (const item of items) admitted.push(admit(item));
  return admitted;
}

/** The entries of a map, which `what` names in the error for any other value. */
export function toEntries(value: unknown, what: string): [string, unknown][] {
  if (value === null || value === undefined) return [];
  if (value instanceof Map) return [...value].map(([name, item]) => [String(name), item]);
  if (isPlainObject(value)) return Object.entries(value);
  throw new SiteError('invalid-value', `${what} must be a map, such as {"count": 4}`);
}

export function coerceToText(value: unknown): string | null {
  if (typeof value === 'string') return value;
  return admit(value) === null ? null : textOf(value);
}

function toNumber(given: unknown, isWhole: boolean): number | bigint | null {
  const value = admit(plainScalar(given));
  if (value === null || typeof value === 'bigint') return value;
  if (typeof value === 'number') return isWhole ? Math.trunc(value) + 0 : value;
  const text = textOf(value).trim();
  if (typeof value === 'string' && WHOLE_NUMBER.test(text)) return integer(BigInt(text));
  if (typeof value === 'string' && !isWhole && DECIMAL_NUMBER.test(text)) return Number(text);
  throw new SiteError('not-a-number', `"${text.slice(0, 60)}" is not a ${isWhole ? 'whole ' : ''}number`);
}

/** Java's `double`, which prints as `2.0`. */
function toDecimal(value: unknown): unknown {
  const number = toNumber(value, false);
  return number === null ? null : decimal(Number(number));
}

type Converter = (value: unknown) => unknown;

/** A primitive cannot be null, as its boxed type can. */
const CONVERTERS: [RegExp, Converter][] = [
  [/^(?:.*\[\]|(?:Readonly)?Array|array|list|(?:Array)?List|Collection|Iterator|Iterable)$/, toItems],
  [/^[bB]oolean$/, toBoolean],
  [/^[sS]tring$/, coerceToText],
  [/^(?:int|long|short|byte)$/, (value): unknown => toNumber(value, true) ?? 0],
  [/^(?:[iI]nteger|Long|Short|Byte|BigInteger|bigint)$/, (value): unknown => toNumber(value, true)],
  [/^(?:double|float)$/, (value): unknown => toDecimal(value ?? 0)],
  [/^(?:Double|Float)$/, toDecimal],
  [/^(?:[nN]umber|BigDecimal)$/, (value): unknown => toNumber(value, false)],
];

const converterFor = memoize((type): Converter => {
  const name = type.replace(/<.*>/, '').replace(/^java\.\w+\./, '');
  return CONVERTERS.find(([pattern]) => pattern.test(name))?.[1] ?? ((value): unknown => value);
});

/** `type` is a TypeScript or a Java name. One that is not known leaves the value as it is. */
export const coerce = (value: unknown, type: string): unknown => converterFor(type)(value);
