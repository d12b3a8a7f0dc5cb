import { embedJson } from '../../views/escaping/escapers.js';
import { Encoded, Markup, type Printable } from '../../views/escaping/markup.js';
import { escapeContextById } from '../../views/escaping/escape-context.js';
import { admit, isPlainObject } from './guard.js';
import { keysOf, valueAt, type MapLike } from './map-view.js';
import { numberText } from './numbers.js';
import { plainScalar } from './plain.js';
import { writtenTextOf } from '../formats/date-text.js';
import { formatDate } from '../formats/format-date.js';
import { inKeyOrder, recordOf } from './key-order.js';

/** As Java's `Date.toString`: `Tue Oct 19 14:05:00 UTC 2004`. A date that was written in words keeps them. */
function dateText(date: Date): string {
  const written = writtenTextOf(date);
  if (written !== undefined && !/^\s*\d{4}[-/]\d/.test(written)) return written;
  const isPlain = date.toString === Date.prototype.toString && !Number.isNaN(date.getTime());
  return isPlain ? formatDate(date, 'EEE MMM dd HH:mm:ss z yyyy', 'en-US') : String(date);
}

/** What an object's own `toString` gives. That stays markup if it comes from `raw()`. */
function ownText(value: object): string | Markup | undefined {
  const { toString } = value as { toString?: unknown };
  if (typeof toString !== 'function' || toString === Object.prototype.toString) return undefined;
  const text: unknown = toString.call(value);
  return text instanceof Markup ? text : String(text);
}

/** A value as Java would print it. `enclosing` holds the collections that are being printed around it. */
export function textOf(value: unknown, enclosing: readonly unknown[] = []): string {
  const printed = printedForm(value, enclosing);
  return typeof printed === 'string' ? printed : printed.text;
}

function printedForm(value: unknown, enclosing: readonly unknown[]): string | Markup {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return numberText(value);
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null || admit(value) === null) return 'null';
  if (value instanceof Date) return dateText(value);
  const isList = Array.isArray(value) || value instanceof Set;
  const own = isList ? undefined : ownText(value);
  if (own !== undefined) return own;
  if (enclosing.includes(value)) return isList ? '(this Collection)' : '(this Map)';
  const path = [...enclosing, value];
  if (isList) return `[${Array.from(value as Iterable<unknown>, (item) => textOf(item, path)).join(', ')}]`;
  const map = value as MapLike;
  const entries = keysOf(map).map((key) => `${textOf(key, path)}=${textOf(valueAt(map, key), path)}`);
  return `{${entries.join(', ')}}`;
}

/** Whether a value has a structure that JSON can show better than its text does. */
function isStructured(value: unknown): boolean {
  return Array.isArray(value) || value instanceof Set || value instanceof Map || isPlainObject(value);
}

/** A value as JSON that is safe inside `<script>`. */
export function jsonValue(value: unknown): Encoded {
  const converted = new Map<unknown, unknown>();
  const json = JSON.stringify(value, (_key, item: unknown) => {
    if (typeof item === 'bigint') return String(item);
    if (!(item instanceof Set || item instanceof Map)) return inKeyOrder(admit(item));
    // Converting each collection once lets JSON.stringify notice a cycle.
    if (!converted.has(item)) converted.set(item, item instanceof Set ? [...item] : inKeyOrder(recordOf(item)));
    return converted.get(item);
  });
  const scalar = plainScalar(value);
  return new Encoded(embedJson(json), 'json', typeof scalar === 'string' ? scalar : undefined);
}

/** Converts a value for printing in an escape context. Lists and maps become JSON where a script expects a value. */
export function printableAt(contextId: number, value: unknown): Printable {
  return escapeContextById(contextId).escaper.takesJson && isStructured(value)
    ? jsonValue(value)
    : printedForm(value, []);
}
