import { parseFragment, type DefaultTreeAdapterTypes } from 'parse5';
import type { Source } from '../../../errors/source.js';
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
  const pending: DefaultTreeAdapterTypes.ParentNode[] = [parseFragment(html, { sourceCodeLocationInfo: true })];
  for (const parent of pending) {
    for (const node of parent.childNodes) {
      if (!('tagName' in node)) continue;
      const location = node.sourceCodeLocation;
      if (CODE_ELEMENTS.has(node.tagName) && location?.endTag)
        spans.push({ start: location.startOffset, end: location.endOffset });
      else pending.push('content' in node ? node.content : node);
    }
  }
  return spans;
}
