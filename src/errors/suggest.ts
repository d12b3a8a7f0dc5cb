import type * as Levenshtein from 'fastest-levenshtein';
import { lazyPackage } from '../lazy/lazy-package.js';

const levenshtein = lazyPackage<typeof Levenshtein>('fastest-levenshtein');

/** The candidate that `name` is most likely a misspelling of. */
export function nearestName(name: string, candidates: Iterable<string>, tolerance?: number): string | undefined {
  let best: string | undefined;
  let bestDistance = (tolerance ?? Math.max(2, Math.floor(name.length / 3))) + 1;
  for (const candidate of candidates) {
    const apart = levenshtein().distance(name.toLowerCase(), candidate.toLowerCase());
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

const lettersOf = (word: string): string => [...word.toLowerCase()].sort().join('');

/** Whether two names differ only in the order or case of their letters. */
export const hasSameLetters = (name: string, other: string): boolean => lettersOf(name) === lettersOf(other);

/** A sentence to end a hint with; empty when nothing is close. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const nearest = nearestName(name, candidates);
  return nearest === undefined ? '' : `Did you mean "${nearest}"?`;
}
