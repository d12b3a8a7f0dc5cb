import { memoize } from '../../lazy/memoize.js';

export interface NamesByLength {
  readonly short: readonly string[];
  readonly long: readonly string[];
}

export interface DateNames {
  /** As they are written inside a date; many languages decline them. */
  readonly months: NamesByLength;
  readonly standaloneMonths: NamesByLength;
  /** Sunday first. */
  readonly weekdays: NamesByLength;
  readonly eras: NamesByLength;
  readonly halvesOfDay: NamesByLength;
}

type Width = keyof NamesByLength;
type Options = Intl.DateTimeFormatOptions;

const MONTHS = Array.from({ length: 12 }, (_, month) => Date.UTC(2023, month, 1));
const WEEKDAYS = Array.from({ length: 7 }, (_, day) => Date.UTC(2023, 0, 1 + day));
const ERAS = [Date.UTC(-1, 0), Date.UTC(2023, 0)];
const HALVES_OF_DAY = [Date.UTC(2023, 0, 1, 9), Date.UTC(2023, 0, 1, 15)];

export const dateNamesOf = memoize((locale): DateNames => {
  const names = (
    samples: number[],
    type: Intl.DateTimeFormatPartTypes,
    options: (width: Width) => Options,
  ): NamesByLength => {
    const at = (width: Width): string[] => {
      const fixed = { timeZone: 'UTC', calendar: 'gregory', numberingSystem: 'latn' };
      const format = new Intl.DateTimeFormat(locale, { ...options(width), ...fixed });
      const alone = new Intl.DateTimeFormat(locale, { month: width, ...fixed });
      return samples.map((sample) => {
        const name = format.formatToParts(sample).find((part) => part.type === type)?.value ?? '';
        // Where a month is a number and a sign, as in 10月, Intl counts the sign as a literal.
        return /^\d+$/.test(name) ? alone.format(sample) : name;
      });
    };
    return { short: at('short'), long: at('long') };
  };
  return {
    months: names(MONTHS, 'month', (month) => ({ month, day: 'numeric' })),
    standaloneMonths: names(MONTHS, 'month', (month) => ({ month })),
    weekdays: names(WEEKDAYS, 'weekday', (weekday) => ({ weekday, month: 'long', day: 'numeric' })),
    eras: names(ERAS, 'era', () => ({ era: 'short', year: 'numeric' })),
    halvesOfDay: names(HALVES_OF_DAY, 'dayPeriod', () => ({ hour: 'numeric', hour12: true })),
  };
});
