import type * as Tz from '@date-fns/tz';
import { DAY, MINUTE } from '../../files/units.js';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { memoize } from '../../lazy/memoize.js';
import { CalendarDay } from './calendar-day.js';

/** A name such as `Europe/Berlin`. Undefined is the process's zone, as it is for `Intl`. */
export type TimeZone = string | undefined;

const dateFnsTz = lazyPackage<typeof Tz>('@date-fns/tz');

/** Hours east of UTC for the names that mail and feeds use (RFC 822), and Europe's. */
const WELL_KNOWN_ZONES = Object.entries({
  ...{ GMT: 0, UTC: 0, EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
  ...{ WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3 },
});

const zoneFormat = memoize((key): Intl.DateTimeFormat => {
  const [locale, timeZoneName, timeZone] = key.split(' ') as [string, 'short' | 'long', string?];
  return new Intl.DateTimeFormat(locale, { timeZoneName, timeZone });
});

/** Minutes east of UTC in the zone that `date` is shown in. */
export function offsetOf(date: Date, zone?: TimeZone): number {
  return Math.trunc((wallClockOf(date, zone).getTime() - date.getTime()) / MINUTE);
}

/** A date whose UTC fields read as the clock does in the zone that `date` is shown in. */
export function wallClockOf(date: Date, zone?: TimeZone): Date {
  if (date instanceof CalendarDay) return date;
  if (zone !== undefined) return new Date(date.getTime() + Math.round(dateFnsTz().tzOffset(zone, date) * MINUTE));
  const clock = new Date(0);
  clock.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
  clock.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds(), date.getMilliseconds());
  return clock;
}

/**
 * The moment at which the zone's clock reads as the UTC fields of `clock` do. As in JavaScript, a time that happens
 * twice is the first, and one that is skipped moves forward.
 */
export function fromWallClock(clock: Date, zone?: TimeZone): Date {
  const time = clock.getTime();
  const withOffsetAt = (near: number): Date => new Date(time - (wallClockOf(new Date(near), zone).getTime() - near));
  const [before, after] = [withOffsetAt(time - DAY), withOffsetAt(time + DAY)];
  const fits = (moment: Date): boolean => wallClockOf(moment, zone).getTime() === time;
  return before.getTime() === after.getTime() || fits(before) || !fits(after) ? before : after;
}

export function zoneNameOf(date: Date, width: 'short' | 'long', locale: string): string {
  const format = zoneFormat(`${locale} ${width}${date instanceof CalendarDay ? ' UTC' : ''}`);
  return format.formatToParts(date).find((part) => part.type === 'timeZoneName')?.value ?? '';
}

/** Names with their offsets in minutes: the local zone's in winter and summer, then the well-known ones. */
export function knownZones(locale: string): Map<string, number> {
  const zones = new Map(WELL_KNOWN_ZONES.map(([name, hours]) => [name, hours * 60]));
  for (const season of [new Date(2024, 0, 15), new Date(2024, 6, 15)]) {
    for (const width of ['short', 'long'] as const) zones.set(zoneNameOf(season, width, locale), offsetOf(season));
  }
  return zones;
}
