import { Markup, VisitorsMarkup, type Encoded, type Holes, type Printable } from './markup.js';
import { escapeContextById, PLAIN, type EscapeContext } from './escape-context.js';

/** A template loop can nest markup deeper than the stack allows. */
const MAX_VALUE_DEPTH = 32;

/**
 * An output buffer that tracks the escape context through the template's literal text and escapes data to match.
 * Compiled templates write `text` and `contextId` directly where the context is known at compile time.
 */
export class Output {
  text = '';
  contextId: number;
  readonly #start: number;
  #holes: Holes = [];
  /** Where an unquoted attribute was last given empty data. */
  #emptyValueAt = -1;

  constructor(start: EscapeContext) {
    this.contextId = this.#start = start.id;
  }

  print(value: Printable): void {
    if (value instanceof Markup) this.write(value);
    else this.#printData(value);
  }

  /** For a quiet reference with no value. Unlike an empty string, it prints no literal in a script. */
  printNothing(): void {
    if (escapeContextById(this.contextId).awaitsValue) this.#printData('');
  }

  /** Appends data that is already escaped for the current context and does not change it. */
  printEscaped(data: Printable, escaped: string): void {
    const start = this.text.length;
    this.#holes.push(start, start + escaped.length, data);
    this.text += escaped;
  }

  write(markup: Markup): void {
    const isVisitors = markup instanceof VisitorsMarkup;
    if (isVisitors && this.contextId === PLAIN.id) this.printEscaped(markup, markup.text);
    else if (isVisitors && escapeContextById(this.contextId).isInScript) this.#printData(markup.text);
    else if (!markup.holes) this.#writeWhole(markup);
    else if (markup.from !== this.contextId) this.#replay(markup);
    else {
      this.printEscaped(markup, markup.text);
      this.contextId = markup.to;
    }
  }

  /** Appends literal template text, unescaped. */
  writeText(text: string): void {
    this.#closeEmptyValue(text);
    this.text += text;
    this.contextId = escapeContextById(this.contextId).after(text).id;
  }

  /** Inserts whole elements at an offset where the output was between elements, so no escape context changes. */
  insertAt(offset: number, elements: readonly Markup[]): void {
    const holes = this.#holes;
    let first = 0;
    while (first < holes.length && (holes[first] as number) < offset) first += 3;
    const [rest, later] = [this.text.slice(offset), holes.splice(first)];
    this.text = this.text.slice(0, offset);
    for (const element of elements) this.printEscaped(element, element.text);
    const shift = this.text.length - offset;
    for (const entry of later) holes.push(typeof entry === 'number' ? entry + shift : entry);
    this.text += rest;
  }

  /** Makes what is written from here until the returned function is called one value, as `finishXml` sees it. */
  openValue(): () => void {
    const { text, contextId } = this;
    const holes = this.#holes;
    [this.text, this.#holes, this.#emptyValueAt] = ['', [], -1];
    return () => {
      const value = new Markup(this.text, this.#holes, contextId, this.contextId);
      [this.text, this.#holes, this.#emptyValueAt] = [text, holes, -1];
      if (value.text !== '') this.printEscaped(value, value.text);
    };
  }

  /** Like `print`, but records where the markup, and each value within it, starts and ends. */
  printAsValue(markup: Markup, depth = 0): void {
    const close = this.openValue();
    const { text, holes } = markup;
    if (!holes || markup.from === this.contextId || depth === MAX_VALUE_DEPTH) this.write(markup);
    else {
      let done = 0;
      for (let index = 0; index < holes.length; index += 3) {
        this.writeText(text.slice(done, holes[index] as number));
        done = holes[index + 1] as number;
        const value = holes[index + 2] as Printable;
        if (value instanceof Markup) this.printAsValue(value, depth + 1);
        else this.#printData(value);
      }
      this.writeText(text.slice(done));
    }
    close();
  }

  toMarkup(): Markup {
    if (this.#holes.length === 0) return new Markup(this.text, undefined, this.#start, this.contextId);
    // Empty values do not count towards the size limit, so collapse them; repeated doubling would otherwise exhaust
    // memory.
    return new Markup(this.text, this.text === '' ? [0, 0, ''] : this.#holes, this.#start, this.contextId);
  }

  #printData(data: string | Encoded): void {
    const context = escapeContextById(this.contextId);
    const { escaper } = context;
    const escaped = typeof data === 'string' ? escaper.escape(data) : escaper.escapeEncoded(data);
    this.printEscaped(data, escaped);
    if (escaper.movedBy?.test(escaped)) this.contextId = context.after(escaped).id;
    else if (context.awaitsValue) this.#emptyValueAt = this.text.length;
  }

  #writeWhole(markup: Markup): void {
    this.#closeEmptyValue(markup.text);
    if (markup.from !== this.contextId) {
      markup.from = this.contextId;
      markup.to = escapeContextById(this.contextId).after(markup.text).id;
    }
    this.text += markup.text;
    this.contextId = markup.to;
  }

  /** Keeps `value=$empty name=x` from taking the next attribute as its value. */
  #closeEmptyValue(next: string): void {
    if (this.#emptyValueAt >= 0 && this.#emptyValueAt === this.text.length && /^\s/.test(next)) this.writeText('""');
  }

  #replay(markup: Markup): void {
    markup.forEachPiece(
      (text) => this.writeText(text),
      (data) => this.#printData(data),
      (visitors) => this.write(visitors),
    );
  }
}
