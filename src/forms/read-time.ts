import { MINUTE } from '../files/units.js';
import { fromWallClock, wallClockOf, type TimeZone } from '../java/formats/time-zones.js';
import { memoize } from '../lazy/memoize.js';
import { ValidationMessage } from './form-messages.js';
import { readDate } from './read-date.js';
import { inPlainDigits } from './read-number.js';

const MAX_LENGTH = 100;
/** As in 14:30, 14.30, 14h30, 14時30分 and 14:30:15.250. */
const CLOCK = /^(\d\d?)(?: ?[:.h時时点點시] ?(?:(\d\d)[分분]?(?:[:.](\d\d)(?:\.(\d{1,3}))?)?)?)?(?: ?(?:h|uhr))?$/;
/** A date, then a time after a T or a space, then perhaps an offset. */
const DATE_AND_TIME =
  /^(.*\d[.日일]?)(?:t|,? (?:at |à |um )?)(\D*\d\d? ?(?:[:h時时点點시]|\.\d\d$|[ap]\.? ?m).*?)(z|[+-]\d\d:\d\d)?$/;

const fold = (text: string): string => inPlainDigits(text).replaceAll('：', ':').toLowerCase().trim();

/** The words for before and after noon, each with the hours that it adds. */
const dayPeriodsOf = memoize((locale): [word: string, hours: number][] => {
  const format = new Intl.DateTimeFormat(locale, { hour: 'numeric', hour12: true, timeZone: 'UTC' });
  return [0, 12].flatMap((hours) => {
    const own = format.formatToParts(hours * 60 * MINUTE).find(({ type }) => type === 'dayPeriod')?.value;
    const words = [...(own ? [fold(own)] : []), ...(hours ? ['pm', 'p.m.'] : ['am', 'a.m.'])];
    return words.map((word): [string, number] => [word, hours]);
  });
});

/** `14:30`, with seconds and their fraction only where there are any. That is how a browser sends it. */
export const timeText = (clock: Date): string =>
  clock
    .toISOString()
    .slice(-13, -1)
    .replace(/(:00)?\.000$/, '');

/** Milliseconds since midnight. */
export function readTime(typed: string, locale: string): number | undefined {
  if (typed.length > MAX_LENGTH) return undefined;
  const text = fold(typed);
  const [word = '', added] = dayPeriodsOf(locale).find(([one]) => text.startsWith(one) || text.endsWith(one)) ?? [];
  const [, hours, minutes = 0, seconds = 0, fraction = ''] = CLOCK.exec(text.replace(word, '').trim()) ?? [];
  if (hours === undefined || Number(hours) > (word ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59)
    return undefined;
  const hour = added === undefined ? Number(hours) : (Number(hours) % 12) + added;
  return Date.UTC(1970, 0, 1, hour, Number(minutes), Number(seconds), Number(fraction.padEnd(3, '0')));
}

/** The moment at which the zone's clocks show this date and time, unless it is written with an offset. */
export function readDateTime(typed: string, locale: string, zone: TimeZone): Date | ValidationMessage {
  const [, dayText = '', clockText = '', offset] =
    (typed.length <= MAX_LENGTH && DATE_AND_TIME.exec(fold(typed))) || [];
  const time = readTime(clockText, locale);
  if (time === undefined) return new ValidationMessage('datetime');
  const day = readDate(dayText, locale);
  if (day instanceof ValidationMessage) return day;
  const clock = new Date(day.getTime() + time);
  if (offset) {
    const moment = new Date(clock.toISOString().replace('Z', offset.toUpperCase()));
    return Number.isNaN(moment.getTime()) ? new ValidationMessage('datetime') : moment;
  }
  const moment = fromWallClock(clock, zone);
  return wallClockOf(moment, zone).getTime() === clock.getTime() ? moment : new ValidationMessage('datetime.skipped');
}
