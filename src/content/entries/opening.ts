import { SiteMarkdown } from '../markdown/site-markdown.js';
import { textOfHtml, withoutUnseen } from './plain-text.js';

/** The plain text from which a summary is made. */
export interface Opening {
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

/** A row of badges leaves only punctuation, and another generator's picture is a shortcode. */
const isProse = (text: string): boolean => /[\p{L}\p{N}]/u.test(text) && !/^\s*\{[{%][^{}]*[%}]\}\s*$/.test(text);

const proseIn = (html: string): string => withoutUnseen(html).replace(ASIDE, ' ').replace(LABEL, '');

/** Only so much of an untrusted text is rendered again to find its marker. */
const MARKED_LENGTH = 20_000;

let plainMarkdown: SiteMarkdown | undefined;

/** The text before the marker, if there is one outside code. */
export function markedOpeningOfUntrusted(markdown: string): Opening | undefined {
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

/** The text before `<!--more-->`, or the first paragraph, or else all the text outside headings. */
export function openingOfHtml(html: string, isTrusted: boolean): Opening {
  const marker = html.search(MORE);
  if (marker >= 0) return { text: textOfHtml(proseIn(html.slice(0, marker))), isWhole: isTrusted };
  const prose = proseIn(html);
  for (const [, paragraph = ''] of prose.matchAll(PARAGRAPH)) {
    const text = textOfHtml(paragraph);
    if (isProse(text)) return { text };
  }
  return { text: textOfHtml(prose) };
}

export function openingOfText(text: string): Opening {
  const marker = text.search(MORE);
  return { text: marker >= 0 ? text.slice(0, marker) : (text.trim().split(/\n[ \t\r]*\n|\r[ \t]*\r/, 1)[0] ?? '') };
}
