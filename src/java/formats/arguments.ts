import { SiteError } from '../../errors/site-error.js';
import { dateIn } from './date-text.js';
import { memoize } from '../../lazy/memoize.js';
import type { TimeZone } from './time-zones.js';

/** Templates wrap some values, such as decimals and safe text, in objects that have a `valueOf`. */
export function unwrap(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  return typeof value.valueOf === 'function' ? value.valueOf() : value;
}

export function toNumber(argument: unknown): number {
  const value = unwrap(argument);
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
  if (typeof value === 'string' && value.trim() !== '' && !Number.isNaN(Number(value))) return Number(value);
  throw new SiteError('not-a-number', `${describe(value)} is not a number`);
}

export function toDate(argument: unknown, zone: TimeZone): Date {
  const value = unwrap(argument);
  const date = typeof value === 'string' ? dateIn(value, zone) : typeof value === 'number' ? new Date(value) : value;
  if (date instanceof Date && !Number.isNaN(date.getTime())) return date;
  const hint =
    'Give a date, milliseconds since 1970, or text such as 2024-03-01, 1 March 2024 or 2024-03-01T14:05:00Z.';
  throw new SiteError('not-a-date', `${describe(value)} is not a date`, { hint });
}

export function requireText(argument: unknown): string {
  const value = unwrap(argument);
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  throw new SiteError('not-text', `${describe(value)} is not text`);
}

/** Takes Java's `fr_CA` as well as `fr-CA`. */
export const toLocale = memoize((name): string => {
  try {
    return new Intl.Locale(name.replaceAll('_', '-')).toString();
  } catch (cause) {
    throw new SiteError('invalid-locale', `"${name}" is not a locale`, { cause, hint: 'Write it like fr or fr-CA.' });
  }
});

function describe(value: unknown): string {
  if (typeof value === 'string') return `"${value}"`;
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  return value === null || value === undefined ? 'null' : 'the value';
}
