import { SiteError } from '../../../errors/site-error.js';
import { CalendarDay } from '../../../java/formats/calendar-day.js';

/* The `sp` values of links that anyone may write: a letter for the type, then the text. */

const WORDS = new Map<string, unknown>([
  ['T', true],
  ['F', false],
  ['X', null],
]);

export function writeArgument(value: unknown): string {
  if (typeof value === 'string') return `S${value}`;
  if (typeof value === 'boolean') return value ? 'T' : 'F';
  if (value === null || value === undefined) return 'X';
  if (Number.isFinite(value)) return `${Number.isSafeInteger(value) ? '' : 'd'}${Number(value)}`;
  if (typeof value === 'bigint') return `l${value}`;
  if (value instanceof Date) return `D${value.toJSON()}`;
  throw new SiteError('value-cannot-travel', 'this link takes only strings, numbers, booleans, Dates and null', {
    hint: 'In place of an object, pass its id.',
  });
}

export function readArgument(text: string): unknown {
  const rest = text.slice(1);
  if (text.startsWith('S')) return rest;
  if (WORDS.has(text)) return WORDS.get(text);
  if (/^d?-?\d+(\.\d+)?(e[+-]\d+)?$/.test(text)) {
    const number = Number(text.replace('d', ''));
    if (text.startsWith('d') ? Number.isFinite(number) : Number.isSafeInteger(number)) return number;
  }
  if (/^l-?\d{1,400}$/.test(text)) return BigInt(rest);
  if (text.startsWith('D')) {
    const date = rest.includes('T') ? new Date(rest) : new CalendarDay(rest);
    if (!Number.isNaN(date.getTime()) && date.toJSON() === rest) return date;
  }
  throw new SiteError('malformed-argument', 'an "sp" parameter is malformed', { status: 400 });
}
