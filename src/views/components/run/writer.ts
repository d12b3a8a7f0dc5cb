import { INITIAL_CONTEXT, escapeContextById } from '../../escaping/escape-context.js';
import { escapeHtml } from '../../escaping/escapers.js';
import { Encoded, Markup } from '../../escaping/markup.js';
import { Output } from '../../escaping/output.js';
import { finallyDo, type MaybePromise, type Pending } from '../../maybe-promise.js';
import { admit } from '../../../java/values/guard.js';
import { numberText } from '../../../java/values/numbers.js';
import { printableAt } from '../../../java/values/text.js';
import { escapeKeepingApostrophes, quotesOf, elementTagsOf, type Quotes } from './tags.js';

const IN_TEXT = INITIAL_CONTEXT.markup.id;
const IN_PLAIN_TEXT = new Set(['<title>', '<textarea>'].map((tag) => INITIAL_CONTEXT.markup.after(tag).id));

/** The output writer for components. Data is escaped for the context in which it is written. */
export class Writer {
  readonly #whole = new Output(INITIAL_CONTEXT.markup);
  output = this.#whole;

  /** Null writes nothing. Only Markup is written as it is. */
  print(value: unknown): void {
    const { output } = this;
    if (typeof value === 'string') {
      if (output.contextId === IN_TEXT || IN_PLAIN_TEXT.has(output.contextId))
        this.#append(value, escapeKeepingApostrophes(value));
      else output.print(value);
    } else if (typeof value === 'number' && output.contextId === IN_TEXT) {
      const text = numberText(value);
      this.#append(text, text);
    } else if (value instanceof Markup || value instanceof Encoded) output.print(value);
    else if (admit(value) !== null) this.print(printableAt(output.contextId, value));
  }

  /** Writes the author's or the framework's own markup. */
  markup(text: string): void {
    this.output.writeText(text);
  }

  /** Writes `<name` and these attributes, of which nulls are left out. More may follow, and then `closeTag`. */
  openTag(name: string, attributes?: Readonly<Record<string, unknown>>): void {
    this.output.write(elementTagsOf(name).open);
    for (const attribute in attributes) this.attribute(quotesOf(attribute), attributes[attribute]);
  }

  /** Null omits the attribute. */
  attribute({ opening, closing }: Quotes, value: unknown): void {
    if (value === null || value === undefined) return;
    const { output } = this;
    output.write(opening);
    if (value instanceof Markup) {
      value.forEachPiece(
        (text) => output.writeText(text.replaceAll('"', '&quot;')),
        (data) => output.print(data),
      );
    } else if (typeof value === 'string') {
      // The closing quote comes next, so the escape context after the data need not be tracked.
      const { escape } = escapeContextById(output.contextId).escaper;
      this.#append(value, escape === escapeHtml ? escapeKeepingApostrophes(value) : escape(value));
    } else this.print(value);
    output.write(closing);
  }

  closeTag(name: string): void {
    this.output.write(elementTagsOf(name).close);
  }

  /** A whole start tag. */
  startTag(name: string, attributes: Readonly<Record<string, unknown>> = {}): void {
    this.openTag(name, attributes);
    this.closeTag(name);
  }

  /** Writes nothing for a void element. */
  endTag(name: string): void {
    this.output.write(elementTagsOf(name).end);
  }

  /** Collects what `work` writes, for the caller to print later or to drop. */
  capture(work: () => Pending): MaybePromise<Markup> {
    const outer = this.output;
    const inner = (this.output = new Output(INITIAL_CONTEXT.markup));
    const pending = finallyDo(work, () => (this.output = outer));
    return pending ? pending.then(() => inner.toMarkup()) : inner.toMarkup();
  }

  /** Only captured output may be written again in another context, so only it records where its data is. */
  #append(data: string, escaped: string): void {
    if (this.output === this.#whole) this.output.text += escaped;
    else this.output.printEscaped(data, escaped);
  }
}
