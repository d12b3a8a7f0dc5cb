import { memoize } from '../../lazy/memoize.js';
import { withPlainLetters } from '../search/words.js';

const LATIN_WORD = /\p{sc=Latin}[\p{sc=Latin}\u0300-\u036f]{0,200}/gu;
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu;

/** Lists make the same tags' slugs again and again. */
const MAX_KEPT_LENGTH = 100;

/** Keeps C, C++ and C# apart. */
const LANGUAGE_SIGN = /(?<=[a-z])(?:\+\+|#(?![\p{L}\p{N}]))/gu;

/** `creme-brulee` for "Crème brûlée". Other scripts keep their marks, which tell their words apart. */
export const slugOf = memoize((text): string => {
  const plain = text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/['’\p{Default_Ignorable_Code_Point}]/gu, '')
    .replace(LANGUAGE_SIGN, (sign) => (sign === '#' ? ' sharp' : ' plus plus '))
    .replace(LATIN_WORD, (word) => withPlainLetters(word.normalize('NFD').replace(/\p{M}/gu, '')));
  return (plain.match(WORD) ?? plain.match(/\p{So}+/gu) ?? []).join('-');
}, MAX_KEPT_LENGTH);
