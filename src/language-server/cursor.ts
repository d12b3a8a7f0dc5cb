import { CompletionItemKind, type CompletionItem } from 'vscode-languageserver';
import type { CheckContext } from '../check/check-context.js';
import { describePlace, type Place } from '../errors/source.js';
import { namesFor, type WrittenName } from './names.js';

/** What is known of the word at the cursor, which lies between two offsets. */
export interface AtCursor {
  start: number;
  end: number;
  /** What may be written in its place. */
  choices(): CompletionItem[];
  definitions?(): Place[];
  /** In Markdown. */
  description?(): string | undefined;
}

/** The run of name characters around an offset. */
export function wordAt(text: string, offset: number): { start: number; end: number; word: string } {
  let [start, end] = [offset, offset];
  while (/[\w-]/.test(text.charAt(start - 1))) start--;
  while (/[\w-]/.test(text.charAt(end))) end++;
  return { start, end, word: text.slice(start, end) };
}

export const codeBlock = (code: string): string => `\`\`\`\n${code}\n\`\`\``;

/** The file's name, with the line that defines something within it. */
function describeDefinition(place: Place): string {
  const { name, text } = place.source;
  if (text === '') return `\`${name}\``;
  const [line = ''] = text.slice(text.lastIndexOf('\n', place.offset) + 1).split('\n', 1);
  return `\`${describePlace(place)}\`\n${codeBlock(line.trim().slice(0, 200))}`;
}

export function atName(site: CheckContext, text: string, written: WrittenName): AtCursor {
  const { start, end } = written;
  const names = namesFor(site, written);
  const definitions = (): Place[] => names.find(text.slice(start, end).trim());
  return {
    start,
    end,
    choices: () => [...new Set(names.all())].map((label) => ({ label, kind: CompletionItemKind.Reference })),
    definitions,
    description: () => definitions().map(describeDefinition).join('\n\n'),
  };
}
