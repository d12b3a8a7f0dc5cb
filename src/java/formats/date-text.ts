import { MINUTE } from '../../files/units.js';
import { CalendarDay } from './calendar-day.js';
import {
  fromWallClock,
  offsetText,
  offsetOf,
  shownIn,
  wallClockOf,
  WELL_KNOWN_ZONES,
  type TimeZone,
} from './time-zones.js';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? /;
const [YEAR, MONTH, DAY] = [/(?<year>\d{4})/, /(?<month>[a-z]{3,9})\.?/, /(?<day>\d\d?)(?:st|nd|rd|th|\.)?/].map(
  ({ source }) => source,
);
const THEN_TIME = /(?:(?:t|,? (?:at |- )?)(?<time>\d.*))?/.source;
const FORMS = [
  `${YEAR}(?<sign>[-/])(?<month>\\d\\d?)\\k<sign>(?<day>\\d\\d?)${THEN_TIME}`,
  `${DAY}(?:[-/]| (?:of )?)${MONTH}(?:[-/]|,? )${YEAR}${THEN_TIME}`,
  `${MONTH}[-/ ]${DAY}(?:[-/]|, ?| )${YEAR}${THEN_TIME}`,
  `${YEAR}(?:[-/]|,? )${MONTH}[-/ ]${DAY}${THEN_TIME}`,
  // As Java and the `date` command print it.
  `${MONTH} ${DAY} (?<time>\\d.*) ${YEAR}`,
].map((form) => new RegExp(`^${form}$`));
const CLOCK = /^(\d\d?)(?::(\d\d)(?::(\d\d)(\.\d+)?)?)? ?(?:([ap])\.?m\.? ?)?(.*)$/;
const ZONE = /^([a-z]{1,4})? ?(?:([+-])(\d\d?)(?::?([0-5]\d))?)?(?: \(.*\)| [a-z]{3,4})?$/;
const MAX_LENGTH = 80;

/** The text and the day of each date that was read from text. A number takes less memory than a date. */
const written = new WeakMap<Date, { text: string; day: number }>();

/** Milliseconds since midnight, and the text that follows. */
function clockIn(time: string): [number, string] | undefined {
  const [, hour, minute, second = '00', fraction = '', half, rest = ''] = CLOCK.exec(time) ?? [];
  if (hour === undefined || (half ? Number(hour) > 12 : minute === undefined)) return undefined;
  const hours = half ? String((Number(hour) % 12) + (half === 'p' ? 12 : 0)) : hour;
  return [Date.parse(`1970-01-01T${hours.padStart(2, '0')}:${minute ?? '00'}:${second}${fraction}Z`), rest];
}

function momentOn(day: CalendarDay, time: string, zone: TimeZone): Date | undefined {
  const [sinceMidnight = NaN, zoneText = ''] = clockIn(time) ?? [];
  const clock = day.getTime() + sinceMidnight;
  const match = ZONE.exec(zoneText);
  if (Number.isNaN(clock) || !match) return undefined;
  if (zoneText === '') return shownIn(zone, fromWallClock(new Date(clock), zone));
  const [, name = 'z', sign, hours = '0', minutes = '0'] = match;
  const named = name === 'z' ? 0 : WELL_KNOWN_ZONES.get(name.toUpperCase());
  if (named === undefined || Number(hours) > 23) return undefined;
  const offset = sign ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) : named;
  // Programs write every moment in UTC, so that says nothing about the writer's clock.
  return shownIn(sign || offset ? offset : zone, new Date(clock - offset * MINUTE));
}

/** Reads a date with the year first or with an English month's name. A time without an offset is in `zone`. */
export function dateIn(text: string, zone?: TimeZone): Date | undefined {
  if (text.length > MAX_LENGTH || !/\d{4}/.test(text)) return undefined;
  const plain = text.trim().toLowerCase().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const parts = FORMS.find((form) => form.test(plain))?.exec(plain)?.groups;
  if (!parts) return undefined;
  const { year, month = '', day, time } = parts;
  const monthNumber = Number(month) || MONTHS.findIndex((name) => name.startsWith(month)) + 1;
  const calendarDay = CalendarDay.of(Number(year), monthNumber, Number(day));
  if (!calendarDay) return undefined;
  const date = time ? momentOn(calendarDay, time, zone) : calendarDay;
  if (date) written.set(date, { text, day: calendarDay.getTime() });
  return date;
}

/** A date whose day in UTC is the one that the author of `date` wrote. */
export function writtenDayOf(date: Date): Date {
  const day = written.get(date)?.day;
  return day === undefined ? date : new CalendarDay(day);
}

/** Undefined for a date that was not read from text. */
export const writtenTextOf = (date: Date): string | undefined => written.get(date)?.text;

/** Text that `dateIn` reads as the same moment, on the same day. */
export function storableTextOf(date: Date, zone: TimeZone): string | null {
  const text = writtenTextOf(date);
  if (text !== undefined && dateIn(text, zone)?.getTime() === date.getTime()) return text;
  const offset = offsetOf(date, zone);
  if (!offset) return date.toJSON();
  return wallClockOf(shownIn(offset, new Date(date)))
    .toISOString()
    .replace('Z', offsetText(offset));
}
