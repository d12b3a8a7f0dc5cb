import type { Markdown } from '../markdown/markdown.js';
import { shortcodeTagsIn, type Tag } from './tags.js';

/** One use of a shortcode. */
export interface Call {
  readonly tag: Tag;
  readonly closing?: Tag;
  /** The calls in its body. */
  readonly inner: readonly Call[];
}

/** A closing tag belongs to the nearest tag of its name that is still open. Any other tag stands alone. */
function paired(tags: readonly Tag[]): Call[] {
  const calls: Call[] = [];
  for (const tag of tags) {
    if (tag.kind !== 'close') {
      calls.push({ tag, inner: [] });
      continue;
    }
    const index = calls.findLastIndex(
      (call) => call.tag.kind === 'open' && !call.closing && call.tag.name === tag.name,
    );
    const [opened, ...inner] = index < 0 ? [] : calls.splice(index);
    if (opened) calls.push({ tag: opened.tag, closing: tag, inner });
  }
  return calls;
}

/** Only the parser can tell indented code from the indented text of a list item. */
function outsideIndentedCode(calls: Call[], text: string, markdown: Markdown): Call[] {
  if (!/(?: {4}|\t).*\{\{[<%]/.test(text)) return calls;
  const lineStarts = [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (found) => found.index + found[0].length)];
  const blocks = markdown.indentedCodeIn(text).map((lines) => lines.map((line) => lineStarts[line] ?? text.length));
  return calls.filter(({ tag }) => !blocks.some(([start = 0, end = 0]) => tag.start >= start && tag.start < end));
}

/** The outermost calls in a Markdown text. A tag whose name does not count is text, and so is a stray closing tag. */
export function callsIn(text: string, markdown: Markdown, counts: (name: string) => boolean): Call[] {
  const calls = paired(shortcodeTagsIn(text).filter(({ name }) => counts(name)));
  return calls.length === 0 ? calls : outsideIndentedCode(calls, text, markdown);
}

/** With the inner ones, at any depth. */
export function allCalls(outermost: readonly Call[]): Call[] {
  const all = [...outermost];
  for (const { inner } of all) for (const call of inner) all.push(call);
  return all;
}
