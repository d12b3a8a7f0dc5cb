import { DAY } from '../../files/units.js';
import { CalendarDay } from '../../java/formats/calendar-day.js';
import { dateIn } from '../../java/formats/date-text.js';
import { calendarDayOf, fromWallClock, type TimeZone } from '../../java/formats/time-zones.js';
import type { Document } from '../entries/document.js';
import { isTextField, keyOf, valuesOf, type Columns, type Scalar } from './field-values.js';
import type { Condition } from './query.js';

export type Test = (id: number, document: Document) => boolean;

/** The time of one query. Whatever is compared with it brings `expires` forward to when that may come out otherwise. */
export class QueryClock {
  expires = Infinity;
  readonly #now = new Date();

  constructor(readonly zone: TimeZone) {}

  /** The date that a condition's value stands for, if any. */
  dateFor(field: string, text: string): Date | undefined {
    if (isTextField(field)) return undefined;
    if (text !== 'now' && text !== 'today') return dateIn(text, this.zone);
    const today = calendarDayOf(this.#now, this.zone);
    this.#expireAt(fromWallClock(new Date(today.getTime() + DAY), this.zone).getTime());
    return text === 'now' ? this.#now : today;
  }

  /** The value minus the bound. A date without a time covers its whole day. */
  distanceFrom(bound: Date): (value: Scalar) => number {
    const boundDay = calendarDayOf(bound, this.zone).getTime();
    return (value) => {
      const date = typeof value === 'string' ? dateIn(value, this.zone) : value;
      if (!(date instanceof Date)) return NaN;
      if (date instanceof CalendarDay || bound instanceof CalendarDay)
        return calendarDayOf(date, this.zone).getTime() - boundDay;
      if (bound === this.#now && date >= bound) this.#expireAt(date.getTime());
      return date.getTime() - bound.getTime();
    };
  }

  #expireAt(time: number): void {
    this.expires = Math.min(this.expires, time);
  }
}

/** The value minus the bound. Text compares as text. */
const distanceFromText =
  (bound: string) =>
  (value: Scalar): number => {
    if (value instanceof Date) return NaN;
    if (typeof value === 'number') return value - Number(bound);
    return Number(String(value) > bound) - Number(String(value) < bound);
  };

const RANGES = {
  gt: (distance: number) => distance > 0,
  gte: (distance: number) => distance >= 0,
  lt: (distance: number) => distance < 0,
  lte: (distance: number) => distance <= 0,
};

export function testFor({ field, operator, values }: Condition, columns: Columns, clock: QueryClock): Test {
  const distanceFor = (text: string): ((value: Scalar) => number) | undefined => {
    const date = clock.dateFor(field, text);
    return date && clock.distanceFrom(date);
  };
  if (operator !== 'any' && operator !== 'all' && operator !== 'none') {
    const [bound = ''] = values;
    const distanceOf = distanceFor(bound) ?? distanceFromText(bound);
    return (_id, document) => valuesOf(document, field).some((value) => RANGES[operator](distanceOf(value)));
  }
  const wanted = new Set(values);
  const dated = [...wanted].flatMap((text) => {
    const distanceOf = distanceFor(text);
    // `when=today` also finds the word.
    return distanceOf ? (value: Scalar) => keyOf(value) === text || distanceOf(value) === 0 : [];
  });
  const plain = new Set([...wanted].filter((text) => !clock.dateFor(field, text)));
  const keysOf = columns.keysOf(field);
  return (id, document) => {
    let shared = 0;
    for (const key of keysOf(id, document)) if (plain.has(key)) shared++;
    for (const matches of dated) if (valuesOf(document, field).some(matches)) shared++;
    return operator === 'all' ? shared === wanted.size : shared > 0 === (operator === 'any');
  };
}
