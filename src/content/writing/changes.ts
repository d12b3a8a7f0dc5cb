import { isPlainObject } from '../../java/values/guard.js';

export type KeyPath = (string | number)[];

/** Undefined for a value that is removed. */
export type Change = [path: KeyPath, value: unknown];

export const valueAtKeys = (data: unknown, path: KeyPath): unknown =>
  path.reduce<unknown>(
    (parent, key) =>
      typeof parent === 'object' && parent && Object.hasOwn(parent, key) ? Reflect.get(parent, key) : undefined,
    data,
  );

const comparable = (value: unknown): unknown => (value instanceof Date ? value.toJSON() : value);

/** The smallest parts in which `after` differs. A date equals the text that it is stored as, and the order of keys is no change. */
export function* changesIn(before: unknown, after: unknown, path: KeyPath = []): Generator<Change, void> {
  if (isPlainObject(before) && isPlainObject(after)) {
    for (const key of new Set([...Object.keys(before), ...Object.keys(after)]))
      yield* changesIn(valueAtKeys(before, [key]), valueAtKeys(after, [key]), [...path, key]);
  } else if (Array.isArray(before) && Array.isArray(after) && before.length === after.length) {
    for (const [index, item] of after.entries()) yield* changesIn(before[index], item ?? null, [...path, index]);
  } else if (!Object.is(comparable(before), comparable(after))) {
    yield [path, after];
  }
}

export const isSame = (before: unknown, after: unknown): boolean => changesIn(before, after).next().done === true;

/** How many items two lists share at their starts, and how many more at their ends. */
export function sharedEnds(before: unknown[], after: unknown[]): [head: number, tail: number] {
  const most = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < most && isSame(before[head], after[head])) head++;
  while (head + tail < most && isSame(before.at(-1 - tail), after.at(-1 - tail))) tail++;
  return [head, tail];
}

export type TextEdit = [start: number, end: number, text: string];

/** The edits must not overlap. Those that insert at one place keep their order. */
export function edited(text: string, edits: TextEdit[]): string {
  let [result, copied] = ['', 0];
  for (const [start, end, replacement] of edits.toSorted((a, b) => a[0] - b[0] || a[1] - b[1])) {
    result += text.slice(copied, start) + replacement.replace(/\r?\n/g, lineEndOf(text));
    copied = end;
  }
  return result + text.slice(copied);
}

export const lineEndOf = (text: string): string => /\r\n?|\n/.exec(text)?.[0] ?? '\n';

export function lineStartAt(text: string, offset: number): number {
  while (offset > 0 && !'\r\n'.includes(text[offset - 1]!)) offset--;
  return offset;
}

/** The start of the first line that begins at or after `offset`. */
export function nextLineAt(text: string, offset: number): number {
  const rest = /[^\r\n]*(?:\r\n?|\n)?/y;
  rest.lastIndex = offset;
  return lineStartAt(text, offset) === offset ? offset : offset + (rest.exec(text)?.[0].length ?? 0);
}

/** A list in brackets with other items, laid out as before. `ranges` are the old items', of which there is at least one. */
export function relisted(text: string, [start, end]: TextSpan, ranges: TextSpan[], items: string[]): string {
  const [first, second] = ranges as [TextSpan, TextSpan?];
  const opening = text.slice(start, first[0]);
  const between = second ? text.slice(first[1], second[0]) : '';
  const indent = /[\r\n]([ \t]*)$/.exec(opening)?.[1];
  const comma = /^\s*,\s*$/.test(between) ? between : indent === undefined ? ', ' : `,\n${indent}`;
  return items.length === 0 ? '[]' : opening + items.join(comma) + text.slice(ranges.at(-1)![1], end);
}

export type TextSpan = readonly [start: number, end: number, ...rest: number[]];
