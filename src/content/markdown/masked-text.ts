import { randomBytes } from 'node:crypto';
import { escapeUTF8 } from 'entities/escape';
import { Markup, type Encoded, type Holes } from '../../views/escaping/markup.js';

/** Numbered words that pass through Markdown unchanged, and that no text can hold by chance or by design. */
export class Marks {
  readonly #start = `x${randomBytes(8).toString('hex')}x`;
  /** Global, with the number as its group. */
  readonly pattern = new RegExp(`${this.#start}(\\d+)x`, 'g');

  of(number: number): string {
    return `${this.#start}${number}x`;
  }
}

/** A template's output as Markdown, with marks in place of its data, so that data never becomes Markdown or HTML. */
export class MaskedText {
  readonly text: string;
  readonly #marks = new Marks();
  readonly #data: (string | Encoded)[] = [];

  constructor(merged: Markup) {
    let text = '';
    merged.forEachPiece(
      (piece) => (text += piece),
      (piece) => (text += piece === '' ? '' : this.#marks.of(this.#data.push(piece) - 1)),
    );
    this.text = text;
  }

  /** Puts the data back into a piece of the text. */
  readonly unmask = (piece: string): string =>
    piece.replace(this.#marks.pattern, (_, at) => String(this.#data[Number(at)]));

  /** Puts the data back, escaped, into HTML that was rendered from the text. */
  toMarkup(html: string): Markup {
    const holes: Holes = [];
    let text = '';
    html.split(this.#marks.pattern).forEach((piece, index) => {
      const value = index % 2 === 1 ? this.#data[Number(piece)] : undefined;
      const start = text.length;
      text += value === undefined ? piece : escapeUTF8(String(value));
      if (value !== undefined) holes.push(start, text.length, value);
    });
    return new Markup(text, holes.length > 0 ? holes : undefined);
  }
}
