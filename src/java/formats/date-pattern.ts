import { SiteError } from '../../errors/site-error.js';
import { memoize } from '../../lazy/memoize.js';

const LETTERS = [...'GyYMLwWDdFEuaHkKhmsSzZX'];
const TOKEN = /''|'((?:[^']|'')*)('?)|([A-Za-z])\3*|[^'A-Za-z]+/g;

/** A run of one pattern letter, such as `MMM`. */
export interface DateField {
  readonly letter: string;
  readonly width: number;
}

/** Literal text and fields, in order. */
export type DatePattern = readonly (string | DateField)[];

/** Reads a pattern of java.text.SimpleDateFormat. */
export const readDatePattern = memoize((pattern): DatePattern => {
  const invalid = (reason: string, hint: string): SiteError =>
    new SiteError('invalid-date-pattern', `date pattern "${pattern}" ${reason}`, { hint });
  return [...pattern.matchAll(TOKEN)].map(([token, quoted, closingQuote, letter]) => {
    if (closingQuote === '') throw invalid('has a quote that is not closed', "For an apostrophe, write ''.");
    if (letter === undefined) return (quoted ?? token).replaceAll("''", "'");
    if (!LETTERS.includes(letter))
      throw invalid(`has the unknown letter "${letter}"`, "Quote plain words, as in 'at'.");
    if (letter === 'X' && token.length > 3) throw invalid('has more than three X in a row', 'Write X, XX or XXX.');
    return { letter, width: token.length };
  });
});

export function isNumberField({ letter, width }: DateField): boolean {
  return 'ML'.includes(letter) ? width < 3 : !'GEazZX'.includes(letter);
}
