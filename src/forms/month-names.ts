import { memoize } from '../lazy/memoize.js';
import { dateNamesOf } from '../java/formats/date-names.js';
import { ValidationMessage } from './form-messages.js';
import { inPlainDigits } from './read-number.js';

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
export function withMonthAsNumber(typed: string, locale: string): string | ValidationMessage | undefined {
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
