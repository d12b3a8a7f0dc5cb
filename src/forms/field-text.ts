import { CalendarDay } from '../java/formats/calendar-day.js';
import { fromWallClock, wallClockOf, type TimeZone } from '../java/formats/time-zones.js';
import type { Field, FieldType } from './field.js';
import type { FormMessages } from './form-messages.js';
import { notationOf, readNumber } from './read-number.js';
import { readDateTime, timeText } from './read-time.js';

/** Every digit, with a decimal point and no exponent. */
export const plainNumber = (value: number): string =>
  (value === 0 ? 0 : value).toLocaleString('en', { useGrouping: false, maximumSignificantDigits: 21 });

export const withLocalDecimal = (plain: string, locale: string): string =>
  plain.replace('.', notationOf(locale).decimal);

/** What a browser's input of this type holds for the UTC fields of `clock`. */
export function clockText(type: FieldType, clock: Date): string {
  const day = String(new CalendarDay(clock));
  return type === 'time' ? timeText(clock) : type === 'datetime' ? `${day}T${timeText(clock)}` : day;
}

function dateText(type: FieldType, date: Date, zone: TimeZone): string {
  if (Number.isNaN(date.getTime())) return '';
  if (date instanceof CalendarDay) return clockText(type, date);
  if (type === 'hidden') return date.toISOString();
  // A time is read back in the site's zone, whichever offset it was written with.
  const clock = wallClockOf(type === 'datetime' ? new Date(date.getTime()) : date, zone);
  // When the clocks go back, only its offset tells the second 02:30 from the first.
  const isAmbiguous = type === 'datetime' && fromWallClock(clock, zone).getTime() !== date.getTime();
  return isAmbiguous ? date.toISOString() : clockText(type, clock);
}

/** The text that shows a value in a field, and that the field reads as the same value. */
export function fieldText({ type }: Field, value: unknown, { locale, timeZone }: FormMessages): string {
  if (value instanceof Date) return dateText(type, value, timeZone);
  const text = String(value);
  // Stores that know no dates or decimals give them back as text.
  if ((type === 'date' || type === 'datetime' || type === 'time') && /^\d{4}-\d\d-\d\d[T ]\d/.test(text)) {
    const moment = readDateTime(text, locale, timeZone);
    if (moment instanceof Date) return dateText(type, moment, timeZone);
  }
  if (type !== 'number' && type !== 'integer') return text;
  const plain = typeof value === 'number' && Number.isFinite(value) ? plainNumber(value) : text;
  if (!/^-?\d+\.\d+$/.test(plain)) return plain;
  // The point suits an `<input type="number">` too, so it stays unless it could be taken for a group's separator.
  return readNumber(plain, locale, type) === Number(plain) ? plain : withLocalDecimal(plain, locale);
}
