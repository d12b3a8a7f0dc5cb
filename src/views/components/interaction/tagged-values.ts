import { SiteError } from '../../../errors/site-error.js';
import { isPlainObject } from '../../../java/values/guard.js';
import { CalendarDay } from '../../../java/formats/calendar-day.js';

/** The JSON form of a value: the value itself, or an array that starts with a type tag. */
export type Tagged = string | number | boolean | null | Tagged[];

const MAX_DEPTH = 32;

function notSerializable(what: string): SiteError {
  return new SiteError('value-cannot-travel', `${what} cannot travel in a link or a form`, {
    hint: 'Pass its id. Strings, numbers, booleans, Dates, arrays, Maps, Sets and plain objects can travel.',
  });
}

export function tag(value: unknown, depth = 0): Tagged {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : ['n', String(value)];
  if (typeof value === 'bigint') return ['b', String(value)];
  if (value instanceof Date) return [value instanceof CalendarDay ? 'c' : 'd', String(value.getTime())];
  if (depth > MAX_DEPTH) throw notSerializable(`a value that holds itself, or is nested more than ${MAX_DEPTH} deep,`);
  const all = (items: Iterable<unknown>): Tagged[] => Array.from(items, (item) => tag(item, depth + 1));
  if (Array.isArray(value)) return ['a', ...all(value)];
  if (value instanceof Set) return ['s', ...all(value)];
  if (value instanceof Map) return ['m', ...all(value)];
  if (isPlainObject(value)) return ['o', ...all(Object.entries(value))];
  throw notSerializable(typeof value === 'object' ? `an instance of ${value.constructor.name}` : `a ${typeof value}`);
}

/** The inverse of `tag`. It does not validate, so the input's signature must have been verified. */
export function untag(tagged: Tagged): unknown {
  if (!Array.isArray(tagged)) return tagged;
  const [type, ...items] = tagged.map(untag);
  switch (type) {
    case 'n':
      return Number(items[0]);
    case 'b':
      return BigInt(String(items[0]));
    case 'c':
      return new CalendarDay(Number(items[0]));
    case 'd':
      return new Date(Number(items[0]));
    case 's':
      return new Set(items);
    case 'm':
      return new Map(items as [unknown, unknown][]);
    case 'o':
      return Object.fromEntries(items as [string, unknown][]);
    default:
      return items;
  }
}
