import { SiteError } from '../../errors/site-error.js';
import { DAY, MINUTE } from '../../files/units.js';
import { readDatePattern } from './date-pattern.js';
import { scanDate } from './scan-date.js';
import { fromWallClock } from './time-zones.js';
import { firstDayOf, nextWeekday, startOfWeekOne } from './weeks.js';

/** Values by pattern letter. */
type Fields = Partial<Record<string, number>>;

const YEARS_BACK = 80;

/** Reads a date as java.text.SimpleDateFormat does: missing fields come from 1970, and overflow carries. */
export function parseDate(text: string, pattern: string, locale: string, now: () => Date): Date {
  const parts = readDatePattern(pattern);
  const scanned = scanDate(text, parts, locale) ?? refuse(text, pattern);
  const fields: Fields = Object.fromEntries([...scanned].map(([letter, { value }]) => [letter, value]));
  const yearLetter = scanned.has('Y') ? 'Y' : 'y';
  const year = fields[yearLetter] ?? 1970;
  const lacksCentury =
    scanned.get(yearLetter)?.length === 2 &&
    year >= 0 &&
    parts.some((part) => typeof part !== 'string' && part.letter === yearLetter && part.width <= 2);
  const inYear = (fullYear: number): Date => momentOf(fields, fields.G === 0 ? 1 - fullYear : fullYear, locale);
  const date = lacksCentury ? inNearbyCentury(year, inYear, now()) : inYear(year);
  return Number.isNaN(date.getTime()) ? refuse(text, pattern) : date;
}

function refuse(text: string, pattern: string): never {
  throw new SiteError('unparseable-date', `"${text}" is not a date of the form "${pattern}"`);
}

function inNearbyCentury(twoDigits: number, inYear: (year: number) => Date, today: Date): Date {
  const earliest = new Date(today);
  earliest.setFullYear(today.getFullYear() - YEARS_BACK);
  const year = Math.floor(earliest.getFullYear() / 100) * 100 + twoDigits;
  return inYear(year) < earliest ? inYear(year + 100) : inYear(year);
}

function momentOf(fields: Fields, year: number, locale: string): Date {
  const minutes = hourOf(fields) * 60 + (fields.m ?? 0);
  const clock = dayOf(fields, year, locale) * DAY + minutes * MINUTE + (fields.s ?? 0) * 1000 + (fields.S ?? 0);
  return fields.Z === undefined ? fromWallClock(new Date(clock)) : new Date(clock - fields.Z * MINUTE);
}

function hourOf({ H, k, K, h, a }: Fields): number {
  return H ?? (k === 24 ? 0 : k) ?? (K ?? (h === 12 ? 0 : h) ?? 0) + 12 * (a ?? 0);
}

function dayOf({ M, d, D, w, W, F, E }: Fields, year: number, locale: string): number {
  const month = firstDayOf(year, (M ?? 1) - 1);
  const onWeekday = (day: number): number => (E === undefined ? day : nextWeekday(day, E));
  if (d !== undefined) return month + d - 1;
  if (D !== undefined) return firstDayOf(year) + D - 1;
  if (w !== undefined) return onWeekday(startOfWeekOne(firstDayOf(year), locale) + 7 * (w - 1));
  if (W !== undefined) return onWeekday(startOfWeekOne(month, locale) + 7 * (W - 1));
  return onWeekday(month + 7 * ((F ?? 1) - 1));
}
