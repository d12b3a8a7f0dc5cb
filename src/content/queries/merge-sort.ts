import type { Steps } from '../time-slices.js';

type Compare<T> = (a: T, b: T) => number;

const RUN = 256;

/** The order of `Array.prototype.sort`. */
export const byCodeUnits: Compare<string> = (a, b) => (a < b ? -1 : Number(a > b));

function* merged<T>(first: T[], second: T[], compare: Compare<T>): Steps<T[]> {
  // Paths mostly come in order.
  if (compare(first.at(-1)!, second[0]!) <= 0) return first.concat(second);
  const items: T[] = [];
  let [a, b] = [0, 0];
  while (a < first.length && b < second.length) {
    if (items.push(compare(first[a]!, second[b]!) <= 0 ? first[a++]! : second[b++]!) % RUN === 0) yield;
  }
  return items.concat(first.slice(a), second.slice(b));
}

/** Like `toSorted`, in steps. */
export function* sortedInSteps<T>(items: readonly T[], compare: Compare<T>): Steps<T[]> {
  yield;
  if (items.length <= RUN) return items.toSorted(compare);
  const half = items.length >> 1;
  const first = yield* sortedInSteps(items.slice(0, half), compare);
  return yield* merged(first, yield* sortedInSteps(items.slice(half), compare), compare);
}
