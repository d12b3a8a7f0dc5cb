import { posix } from 'node:path';
import { CalendarDay } from '../../java/formats/calendar-day.js';
import { writtenDayOf } from '../../java/formats/date-text.js';
import { calendarDayOf, shownIn, type TimeZone } from '../../java/formats/time-zones.js';
import { DAY } from '../../files/units.js';

const DATED_NAME = /^(\d{4})-(\d\d?)-(\d\d?)(?!\d)/;
const DATED_ADDRESS = /(?:^|\/)(\d{4})\/(\d\d)\/(\d\d)\//;

/** A moment, and the calendar day that its author wrote, which may differ from its day in UTC. Months count from 1. */
export interface WrittenDate {
  readonly instant: Date;
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

/** Undefined for a value that is not a date. */
export function writtenDateOf(instant: unknown): WrittenDate | undefined {
  if (!(instant instanceof Date)) return undefined;
  const day = writtenDayOf(instant);
  return { instant, year: day.getUTCFullYear(), month: day.getUTCMonth() + 1, day: day.getUTCDate() };
}

/** An entry's own date shows the day that its address has. One in UTC stays in UTC where `zone` is on another day. */
export function keepWrittenDay(date: unknown, zone: TimeZone): void {
  if (!(date instanceof Date)) return;
  const day = writtenDayOf(date).getTime();
  if (calendarDayOf(date, zone).getTime() !== day && date.getTime() >= day && date.getTime() < day + DAY)
    shownIn(0, date);
}

/** The day in an address such as `/2024/03/01/rex/` or `/news/2024/03/01/rex/`. */
export function dateInAddress(address: unknown): CalendarDay | undefined {
  const match = typeof address === 'string' && DATED_ADDRESS.exec(address);
  return match ? CalendarDay.of(Number(match[1]), Number(match[2]), Number(match[3])) : undefined;
}

/** The day at the start of a file's name, or of its folder's for an index in any language. */
export function dateInName(path: string): CalendarDay | undefined {
  if (!/\d{4}-/.test(path)) return undefined;
  const [file = '', folder = ''] = path.split('/').reverse();
  const match = DATED_NAME.exec(/^_?index[._]/.test(file) ? folder : file);
  return match ? CalendarDay.of(Number(match[1]), Number(match[2]), Number(match[3])) : undefined;
}

/** `rex` for `news/2024-03-01-rex` and for `news/2024-03-01-rex/index`. `stem` has no suffix and no language. */
export const nameWithoutDate = (stem: string): string =>
  posix.basename(stem.replace(/(^|\/)_?index$/, '')).replace(/^\d{4}-\d\d?-\d\d?[-_ ](?=.)/, '');
