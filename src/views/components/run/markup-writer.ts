import type { Pending } from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import { coerceToText } from '../syntax/coercion.js';
import { quotesOf, requireAttributeName } from './tags.js';
import type { Writer } from './writer.js';

/** Tapestry's IMarkupWriter, for a class's `renderComponent`. */
export class MarkupWriter {
  readonly #writer: Writer;
  readonly #elements: string[] = [];
  /** The start tag that still takes attributes. */
  #tag: { name: string; isEmpty: boolean } | undefined;
  #pending: Pending;

  constructor(writer: Writer) {
    this.#writer = writer;
  }

  begin(name: string): void {
    this.#open(name, false);
    this.#elements.push(name);
  }

  beginEmpty(name: string): void {
    this.#open(name, true);
  }

  attribute(name: string, value: unknown): void {
    const quotes = quotesOf(requireAttributeName(name));
    void this.inTag(() => void this.#writer.attribute(quotes, value));
  }

  print(value: unknown, isRaw = false): void {
    void this.inBody(() => void (isRaw ? this.#writer.markup(coerceToText(value) ?? '') : this.#writer.print(value)));
  }

  printRaw(markup: unknown): void {
    this.print(markup, true);
  }

  println(): void {
    this.print('\n');
  }

  closeTag(): void {
    const tag = this.#tag;
    if (!tag) return;
    this.#tag = undefined;
    void this.#inOrder(() => {
      this.#writer.closeTag(tag.name);
      return tag.isEmpty ? void this.#writer.endTag(tag.name) : undefined;
    });
  }

  /** Ends the innermost element, or all up to and including the innermost one of this name. */
  end(name?: string): void {
    const index = name === undefined ? this.#elements.length - 1 : this.#elements.lastIndexOf(name);
    if (index < 0)
      throw new SiteError('element-not-open', `there is no open element${name ? ` "${name}"` : ''} to end`);
    for (const element of this.#elements.splice(index).reverse()) {
      void this.inBody(() => void this.#writer.endTag(element));
    }
  }

  /** Ends the elements that are still open, and waits for all that was written. */
  close(): Pending {
    while (this.#elements.length > 0) this.end();
    this.closeTag();
    return this.#pending;
  }

  /** Runs `write` where attributes go. */
  inTag(write: () => Pending): Pending {
    if (!this.#tag) throw new SiteError('element-not-open', 'an attribute must follow begin() or beginEmpty()');
    return this.#inOrder(write);
  }

  /** Runs `write` where content goes. */
  inBody(write: () => Pending): Pending {
    this.closeTag();
    return this.#inOrder(write);
  }

  #open(name: string, isEmpty: boolean): void {
    void this.inBody(() => void this.#writer.openTag(name));
    this.#tag = { name, isEmpty };
  }

  /** A body may be asynchronous. What follows it is queued, so that a class need not await it. */
  #inOrder(write: () => Pending): Pending {
    this.#pending = this.#pending ? this.#pending.then(write) : write();
    // `close` reports the failure.
    this.#pending?.catch(() => undefined);
    return this.#pending;
  }
}
