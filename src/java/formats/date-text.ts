import { CalendarDay } from './calendar-day.js';

const DAY = /^(\d{4})([-/])(\d\d?)\2(\d\d?)(?:(?:t|\s+)(\d.*))?$/i;
const TIME = /^(\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)?\s*(?:([ap])m\s*)?(?:z|utc|gmt)?(?:([+-])(\d\d?)(?::?(\d\d))?)?$/i;
const MAX_LENGTH = 60;

/** The written day of each moment that was read from text. */
const writtenDays = new WeakMap<Date, CalendarDay>();

function momentOn(day: CalendarDay, time: string): Date | undefined {
  const [, hour, minute, second = '00', fraction = '', half, sign, zoneHour = '', zoneMinute = '00'] =
    TIME.exec(time) ?? [];
  if (hour === undefined || (half && Number(hour) > 12)) return undefined;
  const hours = half ? String((Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0)) : hour;
  const zone = sign ? `${sign}${zoneHour.padStart(2, '0')}:${zoneMinute}` : 'Z';
  const date = new Date(`${day.toString()}T${hours.padStart(2, '0')}:${minute}:${second}${fraction}${zone}`);
  if (Number.isNaN(date.getTime())) return undefined;
  writtenDays.set(date, day);
  return date;
}

/** Reads a date with the year first. A time without a zone is UTC, as in YAML, whatever the server's time zone. */
export function dateIn(text: string): Date | undefined {
  const match = text.length > MAX_LENGTH ? null : DAY.exec(text.trim());
  if (!match) return undefined;
  const [, year, , month, day, time] = match;
  const calendarDay = CalendarDay.of(Number(year), Number(month), Number(day));
  return calendarDay && time ? momentOn(calendarDay, time) : calendarDay;
}

/** A date whose day in UTC is the one that the author of `date` wrote. */
export const writtenDayOf = (date: Date): Date => writtenDays.get(date) ?? date;
