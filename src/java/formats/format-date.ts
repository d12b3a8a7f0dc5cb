import { DAY } from '../../files/units.js';
import { dateNamesOf, type NamesByLength } from './date-names.js';
import { isNumberField, readDatePattern, type DateField } from './date-pattern.js';
import { offsetOf, offsetText, wallClockOf, zoneNameOf, type TimeZone } from './time-zones.js';
import { firstDayOf, weekNumber, weekYear } from './weeks.js';

/** Writes a date as java.text.SimpleDateFormat does. */
export function formatDate(date: Date, pattern: string, locale: string, zone?: TimeZone): string {
  const parts = readDatePattern(pattern);
  const clock = wallClockOf(date, zone);
  const isOnlyField = parts.filter((part) => typeof part !== 'string').length === 1;
  const write = (field: DateField): string => {
    if (isNumberField(field)) return writeNumber(clock, field, locale);
    if ('zZX'.includes(field.letter)) return writeZone(date, field, locale, zone);
    // A month with no other field beside it is not declined.
    const [names, index] = nameOf(clock, isOnlyField && field.letter === 'M' ? 'L' : field.letter, locale);
    return names[field.width < 4 ? 'short' : 'long'][index] ?? '';
  };
  return parts.map((part) => (typeof part === 'string' ? part : write(part))).join('');
}

function nameOf(clock: Date, letter: string, locale: string): [NamesByLength, number] {
  const names = dateNamesOf(locale);
  if (letter === 'G') return [names.eras, clock.getUTCFullYear() > 0 ? 1 : 0];
  if (letter === 'E') return [names.weekdays, clock.getUTCDay()];
  if (letter === 'a') return [names.halvesOfDay, clock.getUTCHours() < 12 ? 0 : 1];
  return [letter === 'L' ? names.standaloneMonths : names.months, clock.getUTCMonth()];
}

function writeNumber(clock: Date, { letter, width }: DateField, locale: string): string {
  const value = numberOf(clock, letter, locale);
  if (letter !== 'y' && letter !== 'Y') return pad(value, width);
  const yearOfEra = value > 0 ? value : 1 - value;
  return pad(width === 2 ? yearOfEra % 100 : yearOfEra, width);
}

function numberOf(clock: Date, letter: string, locale: string): number {
  const year = clock.getUTCFullYear();
  const day = Math.floor(clock.getTime() / DAY);
  switch (letter) {
    case 'y':
      return year;
    case 'Y':
      return weekYear(day, year, locale);
    case 'M':
    case 'L':
      return clock.getUTCMonth() + 1;
    case 'w':
      return weekNumber(day, firstDayOf(weekYear(day, year, locale)), locale);
    case 'W':
      return weekNumber(day, firstDayOf(year, clock.getUTCMonth()), locale);
    case 'D':
      return day - firstDayOf(year) + 1;
    case 'd':
      return clock.getUTCDate();
    case 'F':
      return Math.ceil(clock.getUTCDate() / 7);
    case 'u':
      return clock.getUTCDay() || 7;
    case 'H':
      return clock.getUTCHours();
    case 'k':
      return clock.getUTCHours() || 24;
    case 'K':
      return clock.getUTCHours() % 12;
    case 'h':
      return clock.getUTCHours() % 12 || 12;
    case 'm':
      return clock.getUTCMinutes();
    case 's':
      return clock.getUTCSeconds();
    default:
      return clock.getUTCMilliseconds();
  }
}

function writeZone(date: Date, { letter, width }: DateField, locale: string, zone: TimeZone): string {
  if (letter === 'z') return zoneNameOf(date, width < 4 ? 'short' : 'long', locale, zone);
  const offset = offsetOf(date, zone);
  const text = offsetText(offset);
  if (letter === 'X' && offset === 0) return 'Z';
  if (letter === 'Z' || width === 2) return text.replace(':', '');
  return width === 1 ? text.slice(0, 3) : text;
}

function pad(value: number, width: number): string {
  return String(value).padStart(width, '0');
}
