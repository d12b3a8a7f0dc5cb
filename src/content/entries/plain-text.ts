import { decodeHTML } from 'entities/decode';
import type { Opening } from './opening.js';
import { hasUnspacedScript, segmentsOf } from './words.js';

const SUMMARY_LENGTH = 300;
const UNSEEN = /<!--[^]*?(?:-->|$)|<(script|style|template)(?=[\s>])[^]*?(?:<\/\1>|$)/gi;
const INLINE_TAG = /<\/?(?:a|abbr|b|cite|code|del|em|i|ins|kbd|mark|s|small|span|strong|sub|sup|u|wbr)\b[^<>]*>/gi;
const TEMPLATE_CODE =
  /#\*[^]*?(?:\*#|$)|(?<![#&])##(?!#*[ \t]*\]).*|#\{?(?:set|if|elseif|foreach|parse|include|macro|evaluate)\}?[ \t]*\(.*\)|#\{?(?:else|end)\b\}?|\$!?\{[^{}\n]*\}|\$!?[a-z]\w*(?:\.\w+(?:\([^()\n]*\))?)*/gi;

export const withoutTemplateCode = (text: string): string => text.replace(TEMPLATE_CODE, '');

export const withoutUnseen = (html: string): string => html.replace(UNSEEN, ' ');

/** The visible text of an HTML fragment. */
export function textOfHtml(html: string): string {
  const visible = withoutUnseen(html).replace(INLINE_TAG, '');
  return decodeHTML(visible.replace(/<[a-z/!?][^<>]*>/gi, ' '));
}

/** Where the last whole word within the length ends. One endless word is cut between two characters. */
function cutIn(line: string): number {
  const space = line.lastIndexOf(' ', SUMMARY_LENGTH);
  const start = space + 1;
  const rest = line.slice(start, SUMMARY_LENGTH + 40);
  if (space > SUMMARY_LENGTH / 2 && !hasUnspacedScript(rest)) return space;
  const cut = start + (segmentsOf(rest).containing(SUMMARY_LENGTH - start)?.index ?? 0);
  return cut || new Intl.Segmenter().segment(rest).containing(SUMMARY_LENGTH)?.index || SUMMARY_LENGTH;
}

/** Collapses whitespace and truncates at a word's end. */
export function truncate(opening: Opening | ''): string {
  if (!opening) return '';
  const length = opening.isWhole ? Infinity : SUMMARY_LENGTH;
  let line = '';
  for (const [word] of opening.text.matchAll(/\S+/g)) {
    line += line ? ` ${word}` : word;
    if (line.length > length) return `${line.slice(0, cutIn(line)).trimEnd()}…`;
  }
  return line;
}
