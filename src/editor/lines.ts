import { diffArrays, diffWordsWithSpace } from 'diff';
import { lineEndOf } from '../content/writing/changes.js';
import type { ComparedLine } from './editor.js';

/** Two long texts with little in common would take seconds to compare. They count as wholly different. */
const LIMIT = { maxEditLength: 2000 };
const CONTEXT_LINES = 2;

const LEADING_BLANK_LINES = /^(?:[ \t]*(?:\r\n?|\n))*/;

/** A page cannot hold these, so a form gives them back as the replacement character. */
const UNPRINTABLE = /(?![\t\n\x7f-\x9f])\p{Cc}|[\p{Cs}\ufffe\uffff]/gu;

/** What a text is after it has been through a browser's form. */
export const asTyped = (text: string): string => text.replace(/\r\n?/g, '\n').replace(UNPRINTABLE, '\ufffd');

export const shownBodyOf = (body: string): string => asTyped(body.replace(LEADING_BLANK_LINES, ''));

const linesOf = (text: string): string[] => text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g) ?? [];

function changesOf(before: string[], after: string[]): { value: string[]; added?: boolean; removed?: boolean }[] {
  return (
    diffArrays(before, after, LIMIT) ?? [
      { value: before, removed: true },
      { value: after, added: true },
    ]
  );
}

/** The body to store for what was typed. A line that is still there keeps its bytes, and a new one gets the file's line end. */
export function editedBody(body: string, typed: string, wholeText: string): string {
  const opening = LEADING_BLANK_LINES.exec(body)?.[0] ?? '';
  const old = linesOf(body.slice(opening.length));
  const [shown, wanted] = [old.map(asTyped), shownBodyOf(typed)];
  if (shown.join('') === wanted) return body;
  const ended = /[^\r\n]$/.test(body) || /(^|\n)$/.test(wanted) ? wanted : `${wanted}\n`;
  let [result, next] = [opening, 0];
  for (const { value, added, removed } of changesOf(shown, linesOf(ended))) {
    if (added) result += value.join('').replaceAll('\n', lineEndOf(wholeText));
    else if (!removed) result += old.slice(next, next + value.length).join('');
    if (!added) next += value.length;
  }
  // A CR of one line and an LF of the next would read as one line end.
  return asTyped(result.slice(opening.length)) === ended
    ? result
    : opening + ended.replaceAll('\n', lineEndOf(wholeText));
}

const wholeLine = (kind: ComparedLine['kind'], text: string): ComparedLine => ({
  kind,
  parts: [{ text, isChanged: false }],
});

/** Marks the words in which a passage and its replacement differ. */
function replaced(before: string[], after: string[]): ComparedLine[] {
  const [old, fresh] = [before.join('\n'), after.join('\n')];
  const words = diffWordsWithSpace(old, fresh, { maxEditLength: 200 });
  if (!words) return [wholeLine('removed', old), wholeLine('added', fresh)];
  const side = (kind: 'added' | 'removed', other: 'added' | 'removed'): ComparedLine => ({
    kind,
    parts: words.filter((word) => !word[other]).map((word) => ({ text: word.value, isChanged: word[kind] })),
  });
  return [side('removed', 'added'), side('added', 'removed')];
}

export function compare(before: string, after: string): ComparedLine[] {
  const split = (text: string): string[] => linesOf(text).map((line) => line.replace(/[\r\n]+$/, ''));
  const changes = changesOf(split(before), split(after));
  if (changes.every(({ added, removed }) => !added && !removed)) return [];
  return changes.flatMap(({ value, added, removed }, index) => {
    const [previous, next] = [changes[index - 1], changes[index + 1]];
    if (removed) return next?.added ? replaced(value, next.value) : wholeLine('removed', value.join('\n'));
    if (added) return previous?.removed ? [] : wholeLine('added', value.join('\n'));
    const [head, tail] = [previous ? CONTEXT_LINES : 0, next ? CONTEXT_LINES : 0];
    if (value.length <= head + tail + 1) return wholeLine('same', value.join('\n'));
    const same = (lines: string[]): ComparedLine[] => (lines.length > 0 ? [wholeLine('same', lines.join('\n'))] : []);
    return [...same(value.slice(0, head)), wholeLine('gap', '…'), ...same(value.slice(value.length - tail))];
  });
}
