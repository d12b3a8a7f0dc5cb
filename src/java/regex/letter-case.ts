// JavaScript's `i` flag covers a whole pattern and all of Unicode. Java's does neither, so each case is written out.
import { spell } from './character-set.js';

/** Which letters match in any case: none, those of `(?i)`, or those of `(?iu)`. */
export type Folding = 'none' | 'ascii' | 'unicode';

type Letter = [code: number, upper: number, folded: number];

const CASED = /\p{Changes_When_Casemapped}/gu;
const LAST_CASED = 0x1e943;

export function foldingOf(flags: string): Folding {
  if (!flags.includes('i')) return 'none';
  return flags.includes('u') ? 'unicode' : 'ascii';
}

const codeOf = (sign: string): number => sign.codePointAt(0) ?? 0;
/** Java maps one character to one, so ß has no capital. */
const upper = (sign: string): string => ([...sign.toUpperCase()].length === 1 ? sign.toUpperCase() : sign);
const fold = (sign: string): string => String.fromCodePoint(codeOf(upper(sign).toLowerCase()));

function lettersUpTo(last: number): Letter[] {
  let all = '';
  for (let code = 0; code <= last; code++) all += String.fromCodePoint(code);
  return (all.match(CASED) ?? []).map((sign) => [codeOf(sign), codeOf(upper(sign)), codeOf(fold(sign))]);
}

const letters: Partial<Record<Folding, Letter[]>> = { none: [] };
const lettersOf = (folding: Folding): Letter[] =>
  (letters[folding] ??= lettersUpTo(folding === 'ascii' ? 0x7f : LAST_CASED));

/** Class members for the other cases of the characters from `first` to `last`. */
export function otherCases(first: number, last: number, folding: Folding): string {
  const isWithin = (code: number): boolean => code >= first && code <= last;
  const same = first === last && folding === 'unicode' ? codeOf(fold(String.fromCodePoint(first))) : undefined;
  return lettersOf(folding)
    .filter(([code, capital, folded]) => !isWithin(code) && (isWithin(capital) || isWithin(folded) || folded === same))
    .map(([code]) => spell(code))
    .join('');
}

/** The text in one case, with every character at its old index. */
export function foldText(text: string, folding: Folding): string {
  return folding === 'none' ? text : text.replace(folding === 'ascii' ? /[A-Z]/g : CASED, fold);
}
