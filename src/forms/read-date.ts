import { CalendarDay } from '../java/formats/calendar-day.js';
import { memoize } from '../lazy/memoize.js';
import { withMonthAsNumber } from './month-names.js';
import { inPlainDigits } from './read-number.js';
import { ValidationMessage } from './form-messages.js';

const PLACEHOLDERS: Record<string, string> = { year: 'YYYY', month: 'MM', day: 'DD' };
const ISO_ORDER = ['year', 'month', 'day'];
const MAX_LENGTH = 100;
/** As in 2030年3月4日 and 2030년 3월 4일. */
const WITH_UNITS = /^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일号號]?$/;
const THREE_NUMBERS = /^(\d{1,4})(?:([./-]) ?| )(\d{1,2})(?:\2 ?| )(\d{1,4})\.?$/;

const layoutOf = memoize((locale) => {
  const parts = new Intl.DateTimeFormat(locale, { calendar: 'gregory' }).formatToParts(0);
  const order = parts.map(({ type }): string => type).filter((type) => ISO_ORDER.includes(type));
  const separator = /[./-]/.exec(parts.map(({ value }) => value).join(''))?.[0] ?? '/';
  return { order, shown: order.map((part) => PLACEHOLDERS[part]).join(separator) };
});

/** Reads a date with the year first, as in ISO 8601, in the locale's order, or with the name of its month. */
export function readDate(typed: string, locale: string): CalendarDay | ValidationMessage {
  const { order, shown } = layoutOf(locale);
  if (typed.length > MAX_LENGTH) return new ValidationMessage('date', shown);
  const text = inPlainDigits(typed).trim().replace(WITH_UNITS, '$1-$2-$3');
  const numeric = /\p{L}/u.test(text) ? withMonthAsNumber(text, locale) : text;
  if (numeric instanceof ValidationMessage) return numeric;
  const [, first, , second = '', third = ''] = THREE_NUMBERS.exec(numeric ?? '') ?? [];
  if (first === undefined) return new ValidationMessage('date', shown);
  const isIso = first.length === 4;
  const part = (name: string): string => [first, second, third][(isIso ? ISO_ORDER : order).indexOf(name)] ?? '';
  if (part('year').length < 4)
    return third.length === 4 ? new ValidationMessage('date', shown) : new ValidationMessage('date.year');
  const day = CalendarDay.of(Number(part('year')), Number(part('month')), Number(part('day')));
  return day ?? new ValidationMessage('date.missing', isIso ? 'YYYY-MM-DD' : shown);
}
