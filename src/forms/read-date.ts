import { CalendarDay } from '../java/formats/calendar-day.js';
import { memoize } from '../lazy/memoize.js';
import { inPlainDigits } from './read-number.js';
import { ValidationMessage } from './form-messages.js';
import { dateNamesOf } from '../java/formats/date-names.js';

/** As in "the 4th of", "le 1er" and "1º". */
const AROUND_THE_DAY = ['st', 'nd', 'rd', 'th', 'the', 'of', 'le', 'er', 'º'];

/** People leave out capitals, accents and the points of abbreviations. */
const fold = (text: string): string =>
  inPlainDigits(text)
    .toLowerCase()
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .replaceAll('ı', 'i')
    .replace(/[.,،/'’ -]+/g, ' ')
    .trim();

const wordsIn = (text: string): string[] => text.match(/[^\d ]+/g) ?? [];

const vocabularyOf = memoize((locale) => {
  const { months, standaloneMonths, weekdays } = dateNamesOf(locale);
  const lists = [months.long, standaloneMonths.long, months.short, standaloneMonths.short];
  const names = lists.flatMap((list) => list.map((name, index) => ({ name: fold(name), month: index + 1 })));
  const shortened = names
    .flatMap(({ name, month }) => [3, 4].map((length) => ({ name: name.slice(0, length), month })))
    .filter(({ name, month }) => names.every((other) => other.month === month || !other.name.startsWith(name)));
  const literals = new Intl.DateTimeFormat(locale, { dateStyle: 'full', calendar: 'gregory' })
    .formatToParts(0)
    .flatMap(({ type, value }) => (type === 'literal' || type === 'era' ? [value] : []));
  const fillers = [...literals, ...weekdays.long, ...weekdays.short, ...AROUND_THE_DAY];
  return {
    names: [...names, ...shortened].sort((a, b) => b.name.length - a.name.length),
    fillers: new Set(fillers.map(fold).flatMap(wordsIn)),
  };
});

/** `2030-3-4` for `4 mars 2030`. Undefined unless the text is a day, a month's name and a year. */
function withMonthAsNumber(typed: string, locale: string): string | ValidationMessage | undefined {
  const { names, fillers } = vocabularyOf(locale);
  const text = fold(typed);
  for (const { name, month } of names) {
    if (!text.includes(name)) continue;
    const rest = text.replace(name, ' ');
    const numbers = rest.match(/\d+/g) ?? [];
    if (numbers.length !== 2 || !wordsIn(rest).every((word) => fillers.has(word))) continue;
    const [day = '', year = ''] = numbers.sort((a, b) => a.length - b.length);
    return year.length < 4 ? new ValidationMessage('date.year') : `${year}-${month}-${day}`;
  }
  return undefined;
}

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
