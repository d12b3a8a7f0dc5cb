import { decodeHTMLAttribute } from 'entities/decode';
import type * as HtmlParser from 'htmlparser2';
import { lazyPackage } from '../../lazy/lazy-package.js';

const htmlParser = lazyPackage<typeof HtmlParser>('htmlparser2');

/** Offsets in the markup. */
export interface TextRange {
  readonly start: number;
  readonly end: number;
}

/** The span is that of the value, within its quotes. */
export interface HtmlAttribute extends TextRange {
  /** With its character references, such as `&amp;`. */
  readonly written: string;
  /** The offset after the closing quote. */
  readonly after: number;
}

export interface HtmlTag extends TextRange {
  /** In lower case, as are the names of attributes. */
  readonly name: string;
  readonly kind: 'start' | 'self-closing' | 'end';
  readonly attributes: ReadonlyMap<string, HtmlAttribute>;
}

const NO_ATTRIBUTES: HtmlTag['attributes'] = new Map();

export function attributeOf({ attributes }: HtmlTag, name: string): string | undefined {
  const attribute = attributes.get(name);
  return attribute && decodeHTMLAttribute(attribute.written);
}

/**
 * Visits the tags of markup, outside comments and scripts. No tree is built, because that would drop tags which are
 * valid once a template has run, such as a `<form>` in each branch of a condition.
 */
export function forEachTag(text: string, visit: (tag: HtmlTag) => void): void {
  const { Tokenizer, QuoteType } = htmlParser();
  const nameAt = (start: number, end: number): string => text.slice(start, end).toLowerCase();
  let [tagName, tagStart, attributeName, nameEnd] = ['', 0, '', 0];
  let attributes: Map<string, HtmlAttribute> | undefined;
  let value: TextRange | undefined;
  const endTag = (kind: HtmlTag['kind'], last: number): void =>
    visit({ name: tagName, kind, start: tagStart, end: last + 1, attributes: attributes ?? NO_ATTRIBUTES });
  const ignore = (): void => undefined;
  const tokenizer = new Tokenizer(
    { decodeEntities: false, recognizeSelfClosing: true },
    {
      onopentagname: (start, end) => ([tagName, tagStart, attributes] = [nameAt(start, end), start - 1, undefined]),
      onattribname: (start, end) => ([attributeName, nameEnd, value] = [nameAt(start, end), end, undefined]),
      onattribdata: (start, end) => (value = { start: value?.start ?? start, end }),
      onattribend(quote) {
        // Of two attributes with one name, a browser takes the first.
        if ((attributes ??= new Map()).has(attributeName)) return;
        const { start, end } = value ?? { start: nameEnd, end: nameEnd };
        const isQuoted = quote === QuoteType.Single || quote === QuoteType.Double;
        attributes.set(attributeName, { written: text.slice(start, end), start, end, after: end + Number(isQuoted) });
      },
      onopentagend: (last) => endTag('start', last),
      onselfclosingtag: (last) => endTag('self-closing', last),
      onclosetag: (start, end) =>
        visit({ name: nameAt(start, end), kind: 'end', start: start - 2, end: end + 1, attributes: NO_ATTRIBUTES }),
      onattribentity: ignore,
      oncdata: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onprocessinginstruction: ignore,
      ontext: ignore,
      ontextentity: ignore,
    },
  );
  tokenizer.write(text);
  tokenizer.end();
}

export function tagsOf(text: string): HtmlTag[] {
  const tags: HtmlTag[] = [];
  forEachTag(text, (tag) => tags.push(tag));
  return tags;
}
