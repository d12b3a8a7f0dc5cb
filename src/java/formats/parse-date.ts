import { SiteError } from '../../errors/site-error.js';
import { DAY, MINUTE } from '../../files/units.js';
import { readDatePattern, isNumberField, type DateField, type DatePattern } from './date-pattern.js';
import { fromWallClock, knownZones, shownIn, type TimeZone } from './time-zones.js';
import { firstDayOf, nextWeekday, startOfWeekOne } from './weeks.js';
import { dateNamesOf, type NamesByLength } from './date-names.js';

/** Values by pattern letter. */
type Fields = Partial<Record<string, number>>;

const YEARS_BACK = 80;

/** Reads a date as java.text.SimpleDateFormat does: missing fields come from 1970, and overflow carries. */
export function parseDate(text: string, pattern: string, locale: string, now: () => Date, zone?: TimeZone): Date {
  const parts = readDatePattern(pattern);
  const scanned = scanDate(text, parts, locale, zone) ?? refuse(text, pattern);
  const fields: Fields = Object.fromEntries([...scanned].map(([letter, { value }]) => [letter, value]));
  const yearLetter = scanned.has('Y') ? 'Y' : 'y';
  const year = fields[yearLetter] ?? 1970;
  const lacksCentury =
    scanned.get(yearLetter)?.length === 2 &&
    year >= 0 &&
    parts.some((part) => typeof part !== 'string' && part.letter === yearLetter && part.width <= 2);
  const inYear = (fullYear: number): Date => momentOf(fields, fields.G === 0 ? 1 - fullYear : fullYear, locale, zone);
  const date = lacksCentury ? inNearbyCentury(year, inYear, now()) : inYear(year);
  return Number.isNaN(date.getTime()) ? refuse(text, pattern) : shownIn(zone, date);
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

function momentOf(fields: Fields, year: number, locale: string, zone: TimeZone): Date {
  const minutes = hourOf(fields) * 60 + (fields.m ?? 0);
  const clock = dayOf(fields, year, locale) * DAY + minutes * MINUTE + (fields.s ?? 0) * 1000 + (fields.S ?? 0);
  return fields.Z === undefined ? fromWallClock(new Date(clock), zone) : new Date(clock - fields.Z * MINUTE);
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

export interface ScannedField {
  readonly value: number;
  /** The number of characters consumed. */
  readonly length: number;
}

/** Maps equivalent pattern letters to a single one. */
const SYNONYMS: Record<string, string> = { L: 'M', u: 'E', z: 'Z', X: 'Z' };
const ISO_OFFSETS = [/^([+-])(\d\d)/, /^([+-])(\d\d)(\d\d)/, /^([+-])(\d\d):(\d\d)/];
const GENERAL_OFFSET = /^(?:(?:GMT|UTC)([+-])(\d\d?)(?::?(\d\d))?|([+-])(\d\d)(\d\d))/i;

/** The fields of `text` by pattern letter; undefined when it does not fit. As in Java, text left over is ignored. */
function scanDate(
  text: string,
  pattern: DatePattern,
  locale: string,
  zone: TimeZone,
): Map<string, ScannedField> | undefined {
  const fields = new Map<string, ScannedField>();
  let rest = text;
  for (const [index, part] of pattern.entries()) {
    if (typeof part === 'string') {
      if (!rest.startsWith(part)) return undefined;
      rest = rest.slice(part.length);
      continue;
    }
    rest = rest.replace(/^[ \t]+/, '');
    const next = pattern[index + 1];
    // In yyyyMMdd only the widths tell where one number ends.
    const abuts = typeof next === 'object' && isNumberField(next);
    const field = isNumberField(part)
      ? scanNumber(abuts ? rest.slice(0, part.width) : rest)
      : scanWord(rest, part, locale, zone);
    if (!field) return undefined;
    fields.set(SYNONYMS[part.letter] ?? part.letter, field);
    rest = rest.slice(field.length);
  }
  return fields;
}

function scanNumber(text: string): ScannedField | undefined {
  const digits = /^-?\d+/.exec(text)?.[0];
  return digits === undefined ? undefined : { value: Number(digits), length: digits.length };
}

function scanWord(
  text: string,
  { letter, width }: DateField,
  locale: string,
  zone: TimeZone,
): ScannedField | undefined {
  if (letter === 'X')
    return text.startsWith('Z') ? { value: 0, length: 1 } : offsetIn(ISO_OFFSETS[width - 1]?.exec(text));
  if (letter === 'z' || letter === 'Z')
    return offsetIn(GENERAL_OFFSET.exec(text)) ?? longestName(text, knownZones(locale, zone));
  const names = dateNamesOf(locale);
  if (letter === 'G') return longestName(text, numbered(names.eras, 0));
  if (letter === 'E') return longestName(text, numbered(names.weekdays, 0));
  if (letter === 'a') return longestName(text, numbered(names.halvesOfDay, 0));
  return longestName(text, [...numbered(names.months, 1), ...numbered(names.standaloneMonths, 1)]);
}

function offsetIn(match: RegExpExecArray | null | undefined): ScannedField | undefined {
  if (!match) return undefined;
  const [sign, hours, minutes = '0'] = match.slice(1).filter(Boolean);
  if (Number(hours) > 23 || Number(minutes) > 59) return undefined;
  return { value: (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)), length: match[0].length };
}

function numbered({ long, short }: NamesByLength, first: number): [string, number][] {
  return [long, short].flatMap((names) => names.map((name, index): [string, number] => [name, first + index]));
}

function longestName(text: string, names: Iterable<[string, number]>): ScannedField | undefined {
  let best: ScannedField | undefined;
  for (const [name, value] of names) {
    const fits = text.slice(0, name.length).toLowerCase() === name.toLowerCase();
    if (fits && name.length > (best?.length ?? 0)) best = { value, length: name.length };
  }
  return best;
}
