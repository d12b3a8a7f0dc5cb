import type { Markup } from '../../views/escaping/markup.js';
import { isData, type EntryKind } from './kinds.js';
import { textOfMarkdown } from './markdown-text.js';
import { textOfHtml, withoutTemplateCode } from './plain-text.js';
import { markedOpeningOfUntrusted, openingOfHtml, openingOfText, type Opening } from './opening.js';

/** What is needed of a Document to get at its words. */
export interface DocumentBody {
  readonly kind: EntryKind | undefined;
  readonly isTrusted: boolean;
  readonly body: string;
  readonly template: object | undefined;
  readonly printable: Markup | string;
  renderMarkdown(text: string): Markup;
}

function proseOf({ template, kind, body }: DocumentBody): string {
  if (!template) return body;
  // Velocity would treat a heading's `##` as a comment.
  return withoutTemplateCode(kind === 'markdown' ? body.replace(/^#{2,6} /gm, '# ') : body);
}

/** The body's text for the search index. */
export function searchTextOf(document: DocumentBody): string {
  const { kind, isTrusted } = document;
  if (isData(kind)) return '';
  const prose = proseOf(document);
  if (kind === 'markdown') return textOfMarkdown(prose, isTrusted);
  return kind === 'html' && isTrusted ? textOfHtml(prose) : prose;
}

/** The plain text from which a summary is cut. */
export function openingOf(document: DocumentBody): Opening | '' {
  const { kind, isTrusted, template } = document;
  if (isData(kind)) return '';
  if (kind === 'markdown') {
    const html = String(template ? document.renderMarkdown(proseOf(document)) : document.printable);
    const marked = isTrusted ? undefined : markedOpeningOfUntrusted(document.body);
    return marked ?? openingOfHtml(html, isTrusted);
  }
  return kind === 'html' && isTrusted ? openingOfHtml(proseOf(document), true) : openingOfText(proseOf(document));
}
