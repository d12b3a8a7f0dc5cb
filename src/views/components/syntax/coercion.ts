import { SiteError } from '../../../core/site-error.js';
import { callMethod, readProperty } from '../../../core/values/access.js';
import { admit, isPlainObject, MISSING } from '../../../core/values/guard.js';
import { itemsOf } from '../../../core/values/iteration.js';
import { isMapLike, keysOf, valueAt } from '../../../core/values/map-view.js';
import { decimal, integer, isNumeric, magnitudeOf } from '../../../core/values/numbers.js';
import { plainScalar } from '../../../core/values/plain.js';
import { textOf } from '../../../core/values/text.js';

export interface SelectionOption {
  readonly label: string;
  /** What the browser sends for it. */
  readonly value: string;
  /** What the page gets for it. */
  readonly option: unknown;
}

export interface SelectionModel {
  readonly options: readonly SelectionOption[];
}

const MAX_ITEMS = 1_000_000;
const WHOLE_NUMBER = /^[+-]?\d{1,400}$/;
const DECIMAL_NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

const tooManyItems = (): SiteError => new SiteError('too-many-items', `there are more than ${MAX_ITEMS} items`);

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

export function toText(value: unknown): string | null {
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

const optionOf = (label: unknown, option: unknown, value: unknown = option): SelectionOption => ({
  label: toText(label) ?? '',
  value: toText(value) ?? '',
  option: plainScalar(option),
});

/** An object has no text that is sure to identify it, so it travels as its position. */
function clientValueOf(option: unknown, index: number): unknown {
  return option !== null && typeof plainScalar(option) === 'object' ? index : option;
}

function optionOfItem(item: unknown, index: number): SelectionOption {
  const fieldOf = (name: string): unknown => (typeof item === 'object' ? readProperty(item, name) : MISSING);
  const [label, value, option] = [fieldOf('label'), fieldOf('value'), fieldOf('option')];
  if (label === MISSING || value === MISSING) {
    return optionOf(label === MISSING ? item : label, item, clientValueOf(item, index));
  }
  return optionOf(label, option === MISSING ? value : option, clientValueOf(value, index));
}

function optionOfTerm(term: string): SelectionOption {
  const equals = term.indexOf('=');
  return optionOf((equals < 0 ? term : term.slice(0, equals)).trim(), term.slice(equals + 1).trim());
}

function optionsOfJavaModel(model: unknown, count: number): SelectionOption[] {
  if (count > MAX_ITEMS) throw tooManyItems();
  return Array.from({ length: count }, (_unused, index) => {
    const ask = (method: string, fallback: unknown): unknown => {
      const answer = callMethod(model, method, [index]);
      return answer === MISSING ? fallback : answer;
    };
    const option = ask('getOption', null);
    return optionOf(ask('getLabel', option), option, ask('getValue', index));
  });
}

function optionsOf(model: unknown): SelectionOption[] {
  if (typeof model === 'string') return model.trim() ? model.split(',').map(optionOfTerm) : [];
  if (typeof model === 'object' && model !== null && !Array.isArray(model)) {
    const count = readProperty(model, 'optionCount');
    if (typeof count === 'number') return optionsOfJavaModel(model, count);
    const options = readProperty(model, 'options');
    if (Array.isArray(options)) return toItems(options).map(optionOfItem);
  }
  if (!isMapLike(model)) return toItems(model).map(optionOfItem);
  return keysOf(model).map((key, index) => optionOf(valueAt(model, key), key, clientValueOf(key, index)));
}

/** A map goes from each option to its label. */
export function toSelectionModel(value: unknown): SelectionModel {
  return { options: optionsOf(admit(plainScalar(value))) };
}

type Converter = (value: unknown) => unknown;

/** An array stays itself, so that a change to it reaches its owner. */
const toList: Converter = (value): unknown => (Array.isArray(value) ? value : toItems(value));

/** A primitive cannot be null, as its boxed type can. */
const CONVERTERS: [RegExp, Converter][] = [
  [/^(?:.*\[\]|(?:Readonly)?Array|array|list|(?:Array)?List|Collection|Iterator|Iterable)$/, toList],
  [/^[bB]oolean$/, toBoolean],
  [/^[sS]tring$/, toText],
  [/^(?:int|long|short|byte)$/, (value): unknown => toNumber(value, true) ?? 0],
  [/^(?:[iI]nteger|Long|Short|Byte|BigInteger|bigint)$/, (value): unknown => toNumber(value, true)],
  [/^(?:double|float)$/, (value): unknown => toDecimal(value ?? 0)],
  [/^(?:Double|Float)$/, toDecimal],
  [/^(?:[nN]umber|BigDecimal)$/, (value): unknown => toNumber(value, false)],
];

const convertersByType = new Map<string, Converter>();

function converterFor(type: string): Converter {
  const name = type.replace(/<.*>/, '').replace(/^java\.\w+\./, '');
  return CONVERTERS.find(([pattern]) => pattern.test(name))?.[1] ?? ((value): unknown => value);
}

/** `type` is a TypeScript or a Java name. One that is not known leaves the value as it is. */
export function coerce(value: unknown, type: string): unknown {
  let convert = convertersByType.get(type);
  if (!convert) convertersByType.set(type, (convert = converterFor(type)));
  return convert(value);
}
