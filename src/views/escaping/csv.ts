import { isFormula, quoteCsv } from './escapers.js';
import type { Encoded, Markup } from './markup.js';

/** One cell. It is held back until it ends, because data in its middle can call for quotes around all of it. */
class Cell {
  /** The author's text, as written. */
  #source = '';
  /** What a reader should get. */
  #value = '';
  #state: 'bare' | 'quoted' | 'closed' = 'bare';
  #lastWasQuote = false;
  #isBlank = true;
  #hasData = false;
  #needsQuotes = false;
  #isAuthorsFormula = false;

  get isOpen(): boolean {
    return this.#state === 'quoted';
  }

  addText(character: string): void {
    const isAtStart = !this.#hasData && this.#isBlank;
    this.#isBlank &&= character === ' ';
    const followsQuote = this.#state === 'closed' && this.#lastWasQuote;
    this.#source += character;
    this.#lastWasQuote = character === '"';
    if (character === '"' && isAtStart) [this.#state, this.#value] = ['quoted', ''];
    else if (character === '"' && this.isOpen) this.#state = 'closed';
    else {
      if (character === '"' && followsQuote) this.#state = 'quoted';
      if (character === '=' && this.#value === '') this.#isAuthorsFormula = true;
      this.#value += character;
    }
  }

  addData(data: string | Encoded, special: RegExp): void {
    const isField = typeof data !== 'string' && data.encoding === 'csv';
    const text = isField ? (data.original ?? data.text) : String(data);
    // A spreadsheet that splits at another separator than the author's would start a cell here.
    const mayStartCell = this.#state === 'bare' && isFormula(text) && /[,;\t]/.test(this.#source);
    this.#needsQuotes ||= mayStartCell || special.test(text) || (isField && data.text.startsWith('"'));
    this.#hasData = true;
    this.#lastWasQuote = false;
    this.#value += text;
  }

  toString(): string {
    if (!this.#hasData) return this.#source;
    const value = !this.#isAuthorsFormula && isFormula(this.#value) ? `'${this.#value}` : this.#value;
    return this.#needsQuotes || this.#state !== 'bare' ? quoteCsv(value) : value;
  }
}

/** The commonest separator in the first line of the author's text that has any, outside quotes. */
function separatorOf(page: Markup): string {
  let text = '';
  page.forEachPiece(
    (piece) => (text += piece),
    () => undefined,
    () => undefined,
  );
  const line = /[,;\t].*/.exec(text.replace(/"[^"]*"/g, '').replace(/^[ \t]+$/gm, ''))?.[0] ?? ',';
  // On a tie the comma loses: it is the likeliest to be part of a cell.
  return [';', ',', '\t'].reduce((best, next) => (line.split(next).length > line.split(best).length ? next : best));
}

/** Writes a page that was rendered without escaping so that its data stays within its cells (RFC 4180). */
export function finishCsv(page: Markup, separator = separatorOf(page)): string {
  const special = separator === '\t' ? /["\t\r\n]/ : /[",;\t\r\n]/;
  let done = '';
  let cell = new Cell();
  page.forEachPiece(
    (text) => {
      for (const character of text) {
        const isBom = character === '\ufeff' && done === '';
        if (!cell.isOpen && (character === separator || character === '\n' || character === '\r' || isBom)) {
          done += cell.toString() + character;
          cell = new Cell();
        } else cell.addText(character);
      }
    },
    (data) => cell.addData(data, special),
    ({ text }) => cell.addData(text, special),
  );
  return done + cell.toString();
}
