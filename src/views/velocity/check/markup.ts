import type { Source } from '../../../errors/source.js';
import { forEachTag } from '../../../content/links/html-tags.js';
import type { TemplateOutline } from '../engine/engine.js';
import type { Span } from '../engine/syntax.js';

const CODE_ELEMENTS = new Set(['script', 'pre', 'code']);

/** The template with spaces in place of the comments that the scanner found, so offsets and lines are unchanged. */
export function withoutComments({ name, text }: Source, { ignored }: TemplateOutline): Source {
  let result = '';
  for (const { start, end } of ignored) {
    result += text.slice(result.length, start);
    for (const unit of text.slice(start, end).split('')) result += unit === '\n' || unit === '\r' ? unit : ' ';
  }
  return { name, text: result + text.slice(result.length) };
}

/** The elements in which `#name(` is likely to be a private JavaScript method or an example. */
export function codeSpansIn(html: string): Span[] {
  const spans: Span[] = [];
  const starts = new Map<string, number>();
  forEachTag(html, ({ name, kind, start, end }) => {
    if (!CODE_ELEMENTS.has(name)) return;
    if (kind === 'start') starts.set(name, start);
    const opened = starts.get(name);
    if (kind !== 'end' || opened === undefined) return;
    spans.push({ start: opened, end });
    starts.delete(name);
  });
  return spans;
}
