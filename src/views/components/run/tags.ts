import { escapeHtml } from '../../escaping/escapers.js';
import { Markup } from '../../escaping/markup.js';
import { memoize } from '../../../lazy/memoize.js';
import { SiteError } from '../../../errors/site-error.js';

/** The elements that have no end tag: HTML's, and then WML's. */
const VOID_ELEMENT =
  /^(?:area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr|postfield|setvar|timer)$/i;

/** The markup around an element's attributes and its body. */
interface Tags {
  readonly open: Markup;
  readonly close: Markup;
  /** Empty for a void element. */
  readonly end: Markup;
}

/** The markup around an attribute's value. */
export interface Quotes {
  readonly opening: Markup;
  readonly closing: Markup;
}

export const isElementName = (name: string): boolean => /^[A-Za-z][\w:.-]*$/.test(name);

export function requireAttributeName(name: string): string {
  if (/^[A-Za-z_:@][\w:.@-]*$/.test(name)) return name;
  throw new SiteError('invalid-value', `"${name}" is not the name of an attribute`);
}

/** Markup caches its resulting escape context, so common tags and attribute names are memoized. */
export const elementTagsOf = memoize((name): Tags => {
  if (!isElementName(name)) throw new SiteError('invalid-element', `"${name}" is not the name of an element`);
  const [close, end] = VOID_ELEMENT.test(name) ? ['/>', ''] : ['>', `</${name}>`];
  return { open: new Markup(`<${name}`), close: new Markup(close), end: new Markup(end) };
});

/** The tags around a body. With content, an element named like one of HTML's void ones is XML, such as a feed's `link`. */
export function tagsAround(name: string, body: readonly unknown[]): Tags {
  const tags = elementTagsOf(name);
  if (tags.end.text || body.every((step) => step instanceof Markup && !step.text.trim())) return tags;
  return { open: tags.open, close: new Markup('>'), end: new Markup(`</${name}>`) };
}

export const quotesOf = memoize((name): Quotes => ({ opening: new Markup(` ${name}="`), closing: new Markup('"') }));

/** For text and double-quoted attributes, where an apostrophe can end nothing. */
export function escapeKeepingApostrophes(text: string): string {
  const escaped = escapeHtml(text);
  return escaped === text ? text : escaped.replaceAll('&#39;', "'");
}

/** An attribute whose value is a constant from the site's files, and so may be a script, a style or any URL. */
export const trustedAttribute = (name: string, value: string): string =>
  ` ${name}="${escapeKeepingApostrophes(value)}"`;
