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
const LOWER_A = 'a'.charCodeAt(0);

export function attributeOf({ attributes }: HtmlTag, name: string): string | undefined {
  const attribute = attributes.get(name);
  return attribute && decodeHTMLAttribute(attribute.written);
}

/** Joins the tokenizer's events into tags. */
class TagReader implements HtmlParser.TokenizerCallbacks {
  #name = '';
  #start = 0;
  #attributes: Map<string, HtmlAttribute> | undefined;
  #attributeName = '';
  #valueStart = 0;
  #valueEnd = 0;

  constructor(
    private readonly text: string,
    private readonly visit: (tag: HtmlTag) => void,
  ) {}

  onopentagname(start: number, end: number): void {
    this.#name = this.#nameAt(start, end);
    this.#start = start - 1;
    this.#attributes = undefined;
  }

  onattribname(start: number, end: number): void {
    this.#attributeName = this.#nameAt(start, end);
    this.#valueStart = this.#valueEnd = end;
  }

  /** A value comes in one piece, since the text is written whole and its entities are left alone. */
  onattribdata(start: number, end: number): void {
    this.#valueStart = start;
    this.#valueEnd = end;
  }

  onattribend(quote: HtmlParser.QuoteType): void {
    // Of two attributes with one name, a browser takes the first.
    if (this.#attributes?.has(this.#attributeName)) return;
    const { QuoteType } = htmlParser();
    const start = this.#valueStart;
    const end = this.#valueEnd;
    const after = quote === QuoteType.Single || quote === QuoteType.Double ? end + 1 : end;
    (this.#attributes ??= new Map()).set(this.#attributeName, {
      written: this.text.slice(start, end),
      start,
      end,
      after,
    });
  }

  onopentagend(last: number): void {
    this.#endTag('start', last);
  }

  onselfclosingtag(last: number): void {
    this.#endTag('self-closing', last);
  }

  onclosetag(start: number, end: number): void {
    this.visit({
      name: this.#nameAt(start, end),
      kind: 'end',
      start: start - 2,
      end: end + 1,
      attributes: NO_ATTRIBUTES,
    });
  }

  onattribentity(): void {}
  oncdata(): void {}
  oncomment(): void {}
  ondeclaration(): void {}
  onend(): void {}
  onprocessinginstruction(): void {}
  ontext(): void {}
  ontextentity(): void {}

  #endTag(kind: HtmlTag['kind'], last: number): void {
    const attributes = this.#attributes ?? NO_ATTRIBUTES;
    this.visit({ name: this.#name, kind, start: this.#start, end: last + 1, attributes });
  }

  /** `toLowerCase` is slow for a piece of a text that is not Latin-1, and few names have a capital. */
  #nameAt(start: number, end: number): string {
    const name = this.text.slice(start, end);
    for (let index = 0; index < name.length; index++) if (name.charCodeAt(index) < LOWER_A) return name.toLowerCase();
    return name;
  }
}

/**
 * Visits the tags of markup, outside comments and scripts. No tree is built, because that would drop tags which are
 * valid once a template has run, such as a `<form>` in each branch of a condition.
 */
export function forEachTag(text: string, visit: (tag: HtmlTag) => void): void {
  const options = { decodeEntities: false, recognizeSelfClosing: true };
  const tokenizer = new (htmlParser().Tokenizer)(options, new TagReader(text, visit));
  tokenizer.write(text);
  tokenizer.end();
}

export function tagsOf(text: string): HtmlTag[] {
  const tags: HtmlTag[] = [];
  forEachTag(text, (tag) => tags.push(tag));
  return tags;
}
