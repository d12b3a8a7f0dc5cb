import type * as Tz from '@date-fns/tz';
import { DAY, MINUTE } from '../../files/units.js';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { memoize } from '../../lazy/memoize.js';
import { CalendarDay } from './calendar-day.js';

/** A name such as `Europe/Berlin`. Undefined is the process's zone, as it is for `Intl`. */
export type TimeZone = string | undefined;

const dateFnsTz = lazyPackage<typeof Tz>('@date-fns/tz');

/** Minutes east of UTC for the names that mail and feeds use (RFC 822), and Europe's. */
export const WELL_KNOWN_ZONES: ReadonlyMap<string, number> = new Map(
  Object.entries({
    ...{ GMT: 0, UTC: 0, EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
    ...{ WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3 },
  }).map(([name, hours]) => [name, hours * 60]),
);

/** The key ends with the process's zone, which a format without one keeps for good. */
const zoneFormat = memoize((key): Intl.DateTimeFormat => {
  const [locale, timeZoneName, timeZone] = key.split(' ') as [string, 'short' | 'long', string];
  return new Intl.DateTimeFormat(locale, { timeZoneName, timeZone: timeZone || undefined });
});

const startingZone = process.env.TZ;

/** Makes the local time of a plain `Date`, as site code reads it, that of `zone`. Undefined undoes it. */
export function setProcessZone(zone: TimeZone): void {
  // `TZ` takes a name only in its right letter case.
  const name =
    zone === undefined ? startingZone : new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions().timeZone;
  if (name === process.env.TZ) return;
  if (name === undefined) delete process.env.TZ;
  else process.env.TZ = name;
}

const ownZones = new WeakMap<Date, string | number>();

/** Makes `date` show in one zone wherever it is printed. A number is an offset, in minutes east of UTC. */
export function shownIn(zone: TimeZone | number, date: Date): Date {
  if (zone !== undefined) ownZones.set(date, zone);
  return date;
}

/** The zone or the offset that `date` is shown in: its own, or else `zone`. */
export function zoneOf(date: Date, zone: TimeZone): TimeZone | number {
  if (date instanceof CalendarDay) return 'UTC';
  const own = ownZones.get(date) ?? zone;
  // A zone has a better name than its offset.
  return typeof own === 'number' && own === offsetOf(new Date(date), zone) ? zone : own;
}

/** Minutes east of UTC in the zone that `date` is shown in. */
export function offsetOf(date: Date, zone?: TimeZone): number {
  return Math.trunc((wallClockOf(date, zone).getTime() - date.getTime()) / MINUTE);
}

/** `-08:00` for -480. */
export function offsetText(minutes: number): string {
  return (minutes < 0 ? '-' : '+') + new Date(Math.abs(minutes) * MINUTE).toISOString().slice(11, 16);
}

/** A date whose UTC fields read as the clock does in the zone that `date` is shown in. */
export function wallClockOf(date: Date, zone?: TimeZone): Date {
  if (date instanceof CalendarDay) return date;
  const shown = ownZones.get(date) ?? zone;
  if (shown !== undefined) {
    const offset = typeof shown === 'number' ? shown : dateFnsTz().tzOffset(shown, date);
    return new Date(date.getTime() + Math.round(offset * MINUTE));
  }
  const clock = new Date(0);
  clock.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
  clock.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds(), date.getMilliseconds());
  return clock;
}

/** The day that `date` is shown on. */
export function calendarDayOf(date: Date, zone: TimeZone): CalendarDay {
  return new CalendarDay(Math.floor(wallClockOf(date, zone).getTime() / DAY) * DAY);
}

/** Milliseconds since 1970. A day counts from its midnight in `zone`. */
export function startOf(date: Date, zone: TimeZone): number {
  return (date instanceof CalendarDay ? fromWallClock(date, zone) : date).getTime();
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

export function zoneNameOf(date: Date, width: 'short' | 'long', locale: string, zone?: TimeZone): string {
  const shown = zoneOf(date, zone);
  if (typeof shown === 'number') return shown === 0 ? 'UTC' : `GMT${offsetText(shown)}`;
  const format = zoneFormat(`${locale} ${width} ${shown ?? ''} ${process.env.TZ}`);
  return format.formatToParts(date).find((part) => part.type === 'timeZoneName')?.value ?? '';
}

/** Names with their offsets in minutes: the zone's own in winter and summer, then the well-known ones. */
export function knownZones(locale: string, zone: TimeZone): Map<string, number> {
  const zones = new Map(WELL_KNOWN_ZONES);
  for (const season of [new Date(2024, 0, 15), new Date(2024, 6, 15)]) {
    for (const width of ['short', 'long'] as const)
      zones.set(zoneNameOf(season, width, locale, zone), offsetOf(season, zone));
  }
  return zones;
}

export function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}
