import type { Markup } from '../../views/escaping/markup.js';
import { SiteMarkdown } from '../markdown/site-markdown.js';
import { isData, type EntryKind } from './kinds.js';
import { textOfHtml, textOfMarkdown, withoutTemplateCode, withoutUnseen } from './plain-text.js';
import { hasUnspacedScript, wordSegmentsOf } from '../search/words.js';

const SUMMARY_LENGTH = 300;

/** The plain text from which a summary is made. */
interface Opening {
  readonly text: string;
  /** A trusted author marked its end, so it is not cut. */
  readonly isWhole?: boolean;
}

const MORE = /<!--\s*more\s*-->/i;

/** A marker printed as text. The first branch steps over a marker that is quoted as code. */
const ESCAPED_MORE = /<code\b[^]*?(?:<\/code>|$)|(&lt;!--\s*more\s*--&gt;)/gi;

/** What stands beside the prose: headings, pictures with their captions, and the like. */
const ASIDE = /<(h[1-6]|figure|svg|nav|video|audio|noscript)[\s>][^]*?(?:<\/\1>|$)/gi;
const LABEL = /<(p|sup) class="(?:markdown-alert-title|footnote-ref)"[^]*?(?:<\/\1>|$)/g;
const PARAGRAPH = /<p(?:\s[^<>]*)?>([^]*?)(?=<\/?p[\s>]|$)/gi;
const ENDED_PARAGRAPH = /<p(?:\s[^<>]*)?>([^]*?)(?=<\/?p[\s>])/gi;
/** Most texts have prose this early, and then the rest need not be read. */
const OPENING_LENGTH = 500;

/** A row of badges leaves only punctuation, and another generator's picture is a shortcode. */
const isProse = (text: string): boolean => /[\p{L}\p{N}]/u.test(text) && !/^\s*\{[{%][^{}]*[%}]\}\s*$/.test(text);

const proseIn = (html: string): string => withoutUnseen(html).replace(ASIDE, ' ').replace(LABEL, '');

/** Only so much of an untrusted text is rendered again to find its marker. */
const MARKED_LENGTH = 20_000;

let plainMarkdown: SiteMarkdown | undefined;

/** The text before the marker, if there is one outside code. */
function markedOpeningOfUntrusted(markdown: string): Opening | undefined {
  const start = markdown.slice(0, MARKED_LENGTH);
  if (!MORE.test(start)) return undefined;
  // The renderer drops a marker from untrusted text, but prints one that holds a no-break space.
  const visible = start.split(MORE).join('<!--more\u00a0-->');
  const html = String((plainMarkdown ??= new SiteMarkdown()).current.renderUntrusted(visible));
  for (const match of html.matchAll(ESCAPED_MORE)) {
    if (match[1]) return { text: textOfHtml(proseIn(html.slice(0, match.index))) };
  }
  return undefined;
}

function firstProseIn(html: string, paragraphs: RegExp): string | undefined {
  for (const [, paragraph = ''] of html.matchAll(paragraphs)) {
    const text = textOfHtml(paragraph);
    if (isProse(text)) return text;
  }
  return undefined;
}

/** The text before `<!--more-->`, or the first paragraph, or else all the text outside headings. */
function openingOfHtml(html: string, isTrusted: boolean): Opening {
  const marker = html.search(MORE);
  if (marker >= 0) return { text: textOfHtml(proseIn(html.slice(0, marker))), isWhole: isTrusted };
  const start = html.slice(0, html.indexOf('</p>', OPENING_LENGTH) + '</p>'.length);
  const early = firstProseIn(proseIn(start), ENDED_PARAGRAPH);
  if (early) return { text: early };
  const prose = proseIn(html);
  return { text: firstProseIn(prose, PARAGRAPH) ?? textOfHtml(prose) };
}

function openingOfText(text: string): Opening {
  const marker = text.search(MORE);
  return { text: marker >= 0 ? text.slice(0, marker) : (text.trim().split(/\n[ \t\r]*\n|\r[ \t]*\r/, 1)[0] ?? '') };
}

/** Where the last whole word within the length ends. One endless word is cut between two characters. */
function cutIn(line: string): number {
  const space = line.lastIndexOf(' ', SUMMARY_LENGTH);
  const start = space + 1;
  const rest = line.slice(start, SUMMARY_LENGTH + 40);
  if (space > SUMMARY_LENGTH / 2 && !hasUnspacedScript(rest)) return space;
  const cut = start + (wordSegmentsOf(rest).containing(SUMMARY_LENGTH - start)?.index ?? 0);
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

/** The body as HTML, without running it. Undefined for a body that is printed as text. */
export function htmlOf(document: DocumentBody): string | undefined {
  const { kind, isTrusted, template } = document;
  if (kind === 'markdown') return String(template ? document.renderMarkdown(proseOf(document)) : document.printable);
  return kind === 'html' && isTrusted ? proseOf(document) : undefined;
}

/** The body's text for the search index. */
export function searchTextOf(document: DocumentBody, hasShortcodes: boolean): string {
  const { kind, isTrusted } = document;
  if (isData(kind)) return '';
  if (hasShortcodes) return textOfHtml(htmlOf(document) ?? '');
  const prose = proseOf(document);
  if (kind === 'markdown') return textOfMarkdown(prose, isTrusted);
  return kind === 'html' && isTrusted ? textOfHtml(prose) : prose;
}

/** The plain text from which a summary is cut. */
export function openingOf(document: DocumentBody): Opening | '' {
  const { kind, isTrusted } = document;
  if (isData(kind)) return '';
  const html = htmlOf(document);
  if (html === undefined) return openingOfText(proseOf(document));
  return (isTrusted ? undefined : markedOpeningOfUntrusted(document.body)) ?? openingOfHtml(html, isTrusted);
}
