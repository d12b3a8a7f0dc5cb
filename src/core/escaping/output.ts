import { Markup, type Encoded, type Holes, type Printable } from './markup.js';
import { spotById, type Spot } from './spot.js';

/**
 * A response, or part of one, being written. It follows the author's markup and escapes data for the spot reached.
 * Compiled templates append to `text` and set `spot` themselves where they have worked the spot out beforehand.
 */
export class Output {
  text = '';
  spot: number;
  readonly #start: number;
  readonly #holes: Holes = [];
  /** Where an unquoted attribute was last given empty data. */
  #emptyValueAt = -1;

  constructor(start: Spot) {
    this.spot = this.#start = start.id;
  }

  print(value: Printable): void {
    if (value instanceof Markup) this.write(value);
    else this.#printData(value);
  }

  /** Appends data that is escaped for the current spot and does not move it. */
  printEscaped(data: Printable, escaped: string): void {
    const start = this.text.length;
    this.#holes.push(start, start + escaped.length, data);
    this.text += escaped;
  }

  write(markup: Markup): void {
    if (!markup.holes) this.#writeWhole(markup);
    else if (markup.from !== this.spot) this.#replay(markup);
    else {
      this.printEscaped(markup, markup.text);
      this.spot = markup.to;
    }
  }

  /** Appends text of the author's. */
  writeText(text: string): void {
    this.#closeEmptyValue(text);
    this.text += text;
    this.spot = spotById(this.spot).after(text).id;
  }

  toMarkup(): Markup {
    return new Markup(this.text, this.#holes.length > 0 ? this.#holes : undefined, this.#start, this.spot);
  }

  #printData(data: string | Encoded): void {
    const spot = spotById(this.spot);
    const { escaper } = spot;
    const escaped = typeof data === 'string' ? escaper.escape(data) : escaper.escapeEncoded(data);
    this.printEscaped(data, escaped);
    if (escaper.movedBy?.test(escaped)) this.spot = spot.after(escaped).id;
    else if (spot.awaitsValue) this.#emptyValueAt = this.text.length;
  }

  #writeWhole(markup: Markup): void {
    this.#closeEmptyValue(markup.text);
    if (markup.from !== this.spot) {
      markup.from = this.spot;
      markup.to = spotById(this.spot).after(markup.text).id;
    }
    this.text += markup.text;
    this.spot = markup.to;
  }

  /** Keeps `value=$empty name=x` from taking the next attribute as its value. */
  #closeEmptyValue(next: string): void {
    if (this.#emptyValueAt === this.text.length && /^\s/.test(next)) this.writeText('""');
  }

  /** Writes markup piece by piece. A stack stands in for recursion, as a loop can nest a string in itself at length. */
  #replay(outermost: Markup): void {
    const open = [{ markup: outermost, hole: 0, done: 0 }];
    for (let current = open.at(-1); current; current = open.at(-1)) {
      const { text, holes = [] } = current.markup;
      const start = holes[current.hole] as number | undefined;
      if (start !== current.done) this.writeText(text.slice(current.done, start));
      if (start === undefined) {
        open.pop();
        continue;
      }
      const data = holes[current.hole + 2] as Printable;
      current.done = holes[current.hole + 1] as number;
      current.hole += 3;
      if (data instanceof Markup) open.push({ markup: data, hole: 0, done: 0 });
      else this.#printData(data);
    }
  }
}
