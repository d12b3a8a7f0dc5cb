import type { MarkdownIt, Token } from 'markdown-it';
import { withinBudget } from './budget.js';
import { defaultParsers, type Parsers } from './parsers.js';
import { SHOWN_SHORTCODE } from './shown-shortcodes.js';

const HTML_CODE = /<!--[^]*?(?:-->|$)|<(pre|code|script|style)\b[^]*?(?:<\/\1>|$)/;
const CODE_SPAN = /(?<![`\\])(?<ticks>`+)(?!`)(?:(?!\n\s*\n)[^]){1,2000}?(?<!`)\k<ticks>(?!`)/;
const MARKDOWN_CODE = new RegExp(`${HTML_CODE.source}|${CODE_SPAN.source}|${SHOWN_SHORTCODE.source}|\\\\\\{`, 'gi');

let parsers: Parsers | undefined;

/** The parser of trusted Markdown, without a site's plug-ins, which are its code. */
export const plainParser = (): MarkdownIt => (parsers ??= defaultParsers()).trusted;

export const tokensOf = (text: string): Token[] => withinBudget(text, () => plainParser().parse(text, {}));

/** Not spaces, which would put what follows a piece of code at the start of its line. */
const blank = (text: string): string => text.replace(/[^\r\n]/g, '\t');

/** The Markdown with tabs in place of its code, so that offsets stay. */
export function proseOf(text: string): string {
  // The line breaks are kept, at the odd indexes.
  const parts = text.split(/(\r\n?|\n)/);
  for (const { type, map } of tokensOf(text)) {
    if (!map || (type !== 'fence' && type !== 'code_block')) continue;
    for (let line = map[0]; line < map[1]; line++) parts[2 * line] = blank(parts[2 * line] ?? '');
  }
  return parts.join('').replace(MARKDOWN_CODE, blank);
}

export const proseOfHtml = (html: string): string => html.replace(new RegExp(HTML_CODE, 'gi'), blank);
