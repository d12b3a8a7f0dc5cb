import type { MessagePort } from 'node:worker_threads';
import { INITIAL_CONTEXT } from '../../views/escaping/escape-context.js';
import { Markup } from '../../views/escaping/markup.js';
import { localLinksIn, setLocalLinks, type HtmlLink } from '../../content/links/html-links.js';
import type { Markdown } from '../../content/markdown/markdown.js';

/** What a MarkdownThread is started with. */
export interface MarkdownWork {
  /** Brings arrays of texts, which are numbered in order, and takes a reply for each text that the thread claims. */
  port: MessagePort;
  /** Shared by both threads, with an element for each text. */
  claims: Int32Array;
  highlight: boolean;
}

/** A text's HTML, with what a page would otherwise scan it for. */
export interface Rendering {
  html: string;
  links: readonly HtmlLink[];
  /** Whether it leaves no tag, comment or script open, so that what follows it is escaped as text. */
  isClosed: boolean;
}

export type MarkdownReply = [index: number, rendering: Rendering | undefined];

const IN_TEXT = INITIAL_CONTEXT.markup;

/** True for the first thread that asks. */
export const claim = (claims: Int32Array, index: number): boolean => Atomics.exchange(claims, index, 1) === 0;

/** Undefined for a text that fails. The page that needs it renders it again, and so reports the error with its place. */
export function tryToRender(markdown: Markdown, text: string): Rendering | undefined {
  try {
    const html = markdown.htmlOf(text);
    return { html, links: localLinksIn(new Markup(html)), isClosed: IN_TEXT.after(html) === IN_TEXT };
  } catch {
    return undefined;
  }
}

export function markupOf({ html, links, isClosed }: Rendering): Markup {
  const markup = isClosed ? new Markup(html, undefined, IN_TEXT.id, IN_TEXT.id) : new Markup(html);
  setLocalLinks(markup, links);
  return markup;
}
