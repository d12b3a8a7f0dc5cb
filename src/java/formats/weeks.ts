import { memoize } from '../../lazy/memoize.js';
import { DAY } from '../../files/units.js';

// Days here are whole days since 1 January 1970, a Thursday.

interface WeekRules {
  /** 1 is Monday and 7 is Sunday. */
  firstDay: number;
  /** How many of a week's days must lie in a year or month for it to be week 1. */
  minimalDays: number;
}

/** The regions whose `minDays` is 4 in CLDR's week data; elsewhere it is 1. Node 24 does not give this figure. */
const FOUR_DAY_REGIONS =
  'AD AT AX BE BG CH CZ DE DK EE ES FI FJ FO FR GB GF GG GI GP GR HU IE IM IS IT JE LI LT LU MC MQ NL NO PL PT RE RU SE SJ SK SM VA';

const weekRulesOf = memoize((locale): WeekRules => {
  // Later versions of Node have the method in place of the property.
  const intl: Intl.Locale & { weekInfo?: WeekRules; getWeekInfo?: () => WeekRules } = new Intl.Locale(locale);
  const { firstDay } = intl.getWeekInfo?.() ?? intl.weekInfo ?? { firstDay: 1 };
  return { firstDay, minimalDays: FOUR_DAY_REGIONS.split(' ').includes(intl.maximize().region ?? '') ? 4 : 1 };
});

/** Months count from 0, and one out of range carries into the year. */
export function firstDayOf(year: number, month = 0): number {
  return new Date(0).setUTCFullYear(year, month, 1) / DAY;
}

/** The first day from `day` on that falls on `weekday`, where 1 is Monday and both 0 and 7 are Sunday. */
export function nextWeekday(day: number, weekday: number): number {
  return day + ((((weekday - 4 - day) % 7) + 7) % 7);
}

/** The day on which week 1 starts, for the year or month that starts on `firstDay`. */
export function startOfWeekOne(firstDay: number, locale: string): number {
  const rules = weekRulesOf(locale);
  return nextWeekday(firstDay + rules.minimalDays - 7, rules.firstDay);
}

export function weekNumber(day: number, firstDay: number, locale: string): number {
  return Math.floor((day - startOfWeekOne(firstDay, locale)) / 7) + 1;
}

/** The year that the week of `day` is counted in, which around New Year may be a neighbour of `year`. */
export function weekYear(day: number, year: number, locale: string): number {
  return [year + 1, year].find((candidate) => day >= startOfWeekOne(firstDayOf(candidate), locale)) ?? year - 1;
}
