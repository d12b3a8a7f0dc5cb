import { DAY } from '../../files/units.js';
import { CalendarDay } from '../../java/formats/calendar-day.js';
import { dateIn } from '../../java/formats/date-text.js';
import type { Document } from '../entries/document.js';
import type { Columns } from './columns.js';
import { valuesOf, type Scalar } from './field-values.js';
import type { Condition } from './query.js';

/** The value minus the bound; NaN when the two cannot be compared. */
function distanceFrom(bound: string): (value: Scalar) => number {
  const boundDate = dateIn(bound);
  return (value) => {
    if (typeof value === 'number') return value - Number(bound);
    const date = typeof value === 'string' ? dateIn(value) : value;
    if (!(date instanceof Date)) return boundDate ? NaN : Number(String(value) > bound) - Number(String(value) < bound);
    // A date without a time covers the whole day.
    const time = boundDate instanceof CalendarDay ? Math.floor(date.getTime() / DAY) * DAY : date.getTime();
    return time - (boundDate?.getTime() ?? NaN);
  };
}

const RANGES = {
  gt: (distance: number) => distance > 0,
  gte: (distance: number) => distance >= 0,
  lt: (distance: number) => distance < 0,
  lte: (distance: number) => distance <= 0,
};

export type Test = (id: number, document: Document) => boolean;

export function testFor({ field, operator, values }: Condition, columns: Columns): Test {
  if (operator === 'any' || operator === 'all' || operator === 'none') {
    const wanted = new Set(values);
    const keysOf = columns.keysOf(field);
    return (id, document) => {
      let shared = 0;
      for (const key of keysOf(id, document)) if (wanted.has(key)) shared++;
      return operator === 'all' ? shared === wanted.size : shared > 0 === (operator === 'any');
    };
  }
  const distanceOf = distanceFrom(values[0] ?? '');
  return (_id, document) => valuesOf(document, field).some((value) => RANGES[operator](distanceOf(value)));
}
