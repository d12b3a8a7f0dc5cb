import { escapeHtml } from '../../../core/escaping/escapers.js';
import { Encoded, Markup } from '../../../core/escaping/markup.js';
import { Output } from '../../../core/escaping/output.js';
import { FIRST_SPOT, spotById } from '../../../core/escaping/spot.js';
import type { MaybePromise } from '../../../core/maybe-promise.js';
import { SiteError } from '../../../core/site-error.js';
import { numberText } from '../../../core/values/numbers.js';
import { isStructured, jsonValue } from '../../../core/values/text.js';
import { toText } from '../syntax/coercion.js';
import { finallyDo, type Pending } from './steps.js';

const IN_TEXT = FIRST_SPOT.markup.id;
const VOID_ELEMENT = /^(?:area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr)$/i;
const ELEMENT_NAME = /^[A-Za-z][\w:.-]*$/;
const MAX_REMEMBERED = 1000;

const [CLOSE, CLOSE_VOID] = [new Markup('>'), new Markup('/>')];

interface Tags {
  readonly name: string;
  readonly start: Markup;
  /** The whole start tag, with no attributes. */
  readonly bare: Markup;
  /** Undefined for a void element. */
  readonly end: Markup | undefined;
}

/** Markup remembers the spot that it leads to, so the same few tags and names are worth keeping. */
function keptBy<T>(make: (name: string) => T): (name: string) => T {
  const kept = new Map<string, T>();
  return (name) => {
    let value = kept.get(name);
    if (value === undefined) {
      if (kept.size >= MAX_REMEMBERED) kept.clear();
      kept.set(name, (value = make(name)));
    }
    return value;
  };
}

const tagsOf = keptBy((name): Tags => {
  if (!ELEMENT_NAME.test(name)) throw new SiteError('invalid-element', `"${name}" is not the name of an element`);
  const end = VOID_ELEMENT.test(name) ? undefined : new Markup(`</${name}>`);
  return { name, start: new Markup(`<${name}`), bare: new Markup(end ? `<${name}>` : `<${name}/>`), end };
});

const quotesOf = keptBy((name) => ({ opening: new Markup(` ${name}="`), closing: new Markup('"') }));

/** For text and double-quoted attributes, where an apostrophe can end nothing. */
function escapeKeepingApostrophes(text: string): string {
  const escaped = escapeHtml(text);
  return escaped === text ? text : escaped.replaceAll('&#39;', "'");
}

/** An attribute whose value is the author's own, and so may be a script, a style or any URL. */
export const authorsAttribute = (name: string, value: string): string =>
  ` ${name}="${escapeKeepingApostrophes(value)}"`;

/** What components write with. Data is escaped for the spot that it lands in. */
export class Writer {
  readonly #whole = new Output(FIRST_SPOT.markup);
  output = this.#whole;
  #lastTags: Tags | undefined;

  /** Null writes nothing. Only Markup is written as it is. */
  print(value: unknown): void {
    const { output } = this;
    if (typeof value === 'string') {
      if (output.spot === IN_TEXT) this.#append(value, escapeKeepingApostrophes(value));
      else output.print(value);
    } else if (typeof value === 'number' && output.spot === IN_TEXT) {
      const text = numberText(value);
      this.#append(text, text);
    } else if (value instanceof Markup || value instanceof Encoded) output.print(value);
    else if (spotById(output.spot).escaper.takesJson && isStructured(value)) output.print(jsonValue(value));
    else if (value !== null && value !== undefined) this.print(toText(value));
  }

  /** Writes the author's or the framework's own markup. */
  markup(text: string): void {
    this.output.writeText(text);
  }

  /** A tag is opened, closed and ended under one name, so the last one is kept at hand. */
  #tagsOf(name: string): Tags {
    if (this.#lastTags?.name !== name) this.#lastTags = tagsOf(name);
    return this.#lastTags;
  }

  /** Writes `<name`. Attributes follow, and then `closeTag`. */
  openTag(name: string): void {
    this.output.write(this.#tagsOf(name).start);
  }

  /** Null omits the attribute. */
  attribute(name: string, value: unknown): void {
    if (value === null || value === undefined) return;
    const { output } = this;
    const { opening, closing } = quotesOf(name);
    output.write(opening);
    if (value instanceof Markup) {
      value.forEachPiece(
        (text) => output.writeText(text.replaceAll('"', '&quot;')),
        (data) => output.print(data),
      );
    } else if (typeof value === 'string') {
      // The closing quote comes next, so where the data leads within the value need not be followed.
      const { escape } = spotById(output.spot).escaper;
      this.#append(value, escape === escapeHtml ? escapeKeepingApostrophes(value) : escape(value));
    } else this.print(value);
    output.write(closing);
  }

  closeTag(name: string): void {
    this.output.write(this.#tagsOf(name).end ? CLOSE : CLOSE_VOID);
  }

  bareTag(name: string): void {
    this.output.write(this.#tagsOf(name).bare);
  }

  /** A whole start tag. */
  startTag(name: string, attributes: Readonly<Record<string, unknown>> = {}): void {
    this.openTag(name);
    for (const attribute in attributes) this.attribute(attribute, attributes[attribute]);
    this.closeTag(name);
  }

  /** Writes nothing for a void element. */
  endTag(name: string): void {
    const { end } = this.#tagsOf(name);
    if (end) this.output.write(end);
  }

  /** Collects what `work` writes, for the caller to print later or to drop. */
  capture(work: () => Pending): MaybePromise<Markup> {
    const outer = this.output;
    const inner = (this.output = new Output(FIRST_SPOT.markup));
    const pending = finallyDo(work, () => (this.output = outer));
    return pending ? pending.then(() => inner.toMarkup()) : inner.toMarkup();
  }

  /** Only captured output can land elsewhere, and has to remember where its data lies. */
  #append(data: string, escaped: string): void {
    if (this.output === this.#whole) this.output.text += escaped;
    else this.output.printEscaped(data, escaped);
  }
}
