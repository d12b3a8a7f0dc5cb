import { decodeHTML } from 'entities/decode';

const UNSEEN = /<!--[^]*?(?:-->|$)|<(script|style|template)(?=[\s>])[^]*?(?:<\/\1>|$)/gi;
const INLINE_TAG = /<\/?(?:a|abbr|b|cite|code|del|em|i|ins|kbd|mark|s|small|span|strong|sub|sup|u|wbr)\b[^<>]*>/gi;
const ARGUMENT = /"[^"]*"|'[^']*'|[^()"'#]/.source;
/** Up to the bracket that closes them, so that prose after a call stays. Deeper ones take the rest of the line. */
const ARGUMENTS = `\\((?:(?:${ARGUMENT}|\\((?:${ARGUMENT})*\\))*\\)|.*\\))`;
const TEMPLATE_CODE = new RegExp(
  [
    /#\*[^]*?(?:\*#|$)|(?<![#&])##(?!#*[ \t]*\]).*/.source,
    /#\{?(?:(?:set|parse|include|evaluate)\}?[ \t]*|[a-z][\w-]*\}?)/.source + ARGUMENTS,
    /\$!?\{[^{}\n]*\}|\$!?[a-z]\w*(?:\.\w+(?:\([^()\n]*\))?)*/.source,
  ].join('|'),
  'gi',
);

const BLOCK_EDGE =
  /#\*[^]*?(?:\*#|$)|#\[\[[^]*?(?:\]\]#|$)|(?<!\\)#\{?(?:(if|foreach|macro|define|@[\w-]+)\}?\s*\(|(end|stop|break)(?![\w-])\}?)/g;
const BLOCK_EDGE_OR_COMMENT = new RegExp(`##.*|${BLOCK_EDGE.source}`, 'g');

/**
 * The part of a template that every visitor gets. Only a request can tell whether a block is printed, or what follows
 * a `#stop`, and it may be for members only. In Markdown, `##` starts a heading and no comment.
 */
export function withoutBlocks(text: string, isMarkdown: boolean): string {
  const open: string[] = [];
  let [kept, from] = ['', 0];
  for (const { 0: edge, 1: opener, 2: word, index } of text.matchAll(isMarkdown ? BLOCK_EDGE : BLOCK_EDGE_OR_COMMENT)) {
    if (!opener && !word) continue;
    if (open.length === 0) kept += text.slice(from, index);
    from = index + edge.length;
    if (opener) open.push(opener);
    else if (word === 'end') open.pop();
    else if (word === 'stop' || open.every((block) => block === 'if')) return kept;
  }
  return open.length > 0 ? kept : kept + text.slice(from);
}

export const withoutTemplateCode = (text: string): string => withoutBlocks(text, false).replace(TEMPLATE_CODE, '');

export const withoutUnseen = (html: string): string => html.replace(UNSEEN, ' ');

/** The visible text of an HTML fragment. */
export function textOfHtml(html: string): string {
  const visible = withoutUnseen(html).replace(INLINE_TAG, '');
  return decodeHTML(visible.replace(/<[a-z/!?][^<>]*>/gi, ' '));
}

// Markdown is scanned, not rendered: that is much faster, and also works on a text past the renderer's limits.
// Every repetition that can fail is bounded or stops at its own opening character, which keeps the time linear.
const FENCE = /^[ \t>]{0,40}(?:(?:[-*+]|\d{1,9}[.)]) +)?(`{3,}(?!.*`)|~{3,})(.*)/;
const LIST_OR_HTML = /^ {0,3}(?:(?:[-*+]|\d{1,9}[.)])\s|<|\[\^)/;
const INLINE_CODE = /\\[<&`[\]*]|(?<!`)(`{1,3})(?!`)(?:.|\n(?!\n)){1,1000}?(?<!`)\1(?!`)/g;
const AUTOLINK = /<([a-z][\w+.-]{0,60}[:@][^\s<>]*)>/gi;
const TARGET =
  /\]\((?:[^()\n]|\([^()\n]{0,200}\)){0,2000}\)|\]\[[^[\]\n]{0,200}\]|\[\^[^[\]\s]{1,200}\]|\{#[\w-]{1,200}\}/g;
const DEFINITION = /^ {0,3}\[(?!\^)[^[\]\n]{1,1000}\]:[ \t]*\S{1,2000}(?:[ \t]+["'(].*)?[ \t]*$/gm;
const EMPHASIS = /(\*{1,3})([^*\s][^*\n]{0,200})\1/g;

/** Drops the punctuation that would be read as markup. No word holds any. */
const asText = (code: string): string => code.replace(/[<&`[\]*{\\]/g, ' ');

function withBlocksAsText(markdown: string): string {
  let fence = '';
  let mayStartCode = true;
  let isInListOrHtml = false;
  const asProse = (line: string): string => {
    const found = line.includes('```') || line.includes('~~~') ? FENCE.exec(line.slice(0, 1000)) : null;
    const marks = found?.[1] ?? '';
    if (fence) {
      if (marks.startsWith(fence) && !found?.[2]?.trim()) fence = '';
      return asText(line);
    }
    const isIndented = line.startsWith('    ') || line.startsWith('\t');
    if (isIndented && mayStartCode && !isInListOrHtml) return asText(line);
    if (/^ ?\S/.test(line)) isInListOrHtml = (isInListOrHtml && !mayStartCode) || LIST_OR_HTML.test(line);
    mayStartCode = marks !== '' || line.startsWith('#') || !line.trim();
    fence = marks;
    return marks ? '' : line;
  };
  return markdown.replace(/\r\n?/g, '\n').split('\n').map(asProse).join('\n');
}

/** The words that a reader sees, code included, with some of the punctuation around them. */
export function textOfMarkdown(markdown: string, allowsHtml: boolean): string {
  const text = withBlocksAsText(markdown)
    .replace(INLINE_CODE, asText)
    .replace(DEFINITION, '')
    .replace(TARGET, ' ')
    .replace(AUTOLINK, ' $1 ')
    .replace(EMPHASIS, '$2');
  return allowsHtml ? textOfHtml(text) : decodeHTML(text);
}
