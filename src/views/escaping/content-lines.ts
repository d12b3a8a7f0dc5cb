import type { Markup } from './markup.js';

/** Properties whose values are not of the type TEXT, and so have no backslash escapes. */
const NOT_TEXT = new Set([
  ...'URL ATTACH ATTENDEE ORGANIZER TZURL SOURCE IMAGE CONFERENCE RRULE EXRULE RDATE EXDATE FREEBUSY GEO'.split(' '),
  ...'PHOTO LOGO SOUND KEY IMPP MEMBER FBURL CALURI CALADRURI'.split(' '),
]);
const LINE_BREAK = /\r\n?|\n/g;
const MAX_LINE_BYTES = 75;
const CONTROL = /[^\P{Cc}\t]/gu;

const escapeText = (text: string): string => text.replace(/[\\;,]/g, '\\$&').replace(LINE_BREAK, '\\n');

/** RFC 6868. */
const escapeParameter = (text: string): string =>
  text.replaceAll('^', '^^').replaceAll('"', "^'").replace(LINE_BREAK, '^n');

/** Follows `NAME;PARAMETER=value:value` through the author's text, and escapes data for the part that it is in. */
class ContentLines {
  #done = '';
  #part: 'name' | 'parameterName' | 'parameter' | 'value' = 'name';
  /** The line up to its colon. */
  #head = '';
  #isText = true;
  /** A parameter's value is held back until it ends, because data in its middle can call for quotes around it. */
  #parameter = '';
  #isInQuotes = false;
  #needsQuotes = false;
  /** The line ends here unless a space or a tab comes next, which folds it. */
  #lineBreak = '';

  addText(character: string): void {
    if (character === '\r' || character === '\n') {
      this.#lineBreak += character;
    } else if (this.#lineBreak && (character === ' ' || character === '\t')) {
      this.#append(this.#lineBreak + character);
      this.#lineBreak = '';
    } else {
      this.#endLine();
      if (this.#part === 'value') this.#done += character;
      else this.#addToHead(character);
    }
  }

  addData(data: string): void {
    if (data === '') return;
    this.#endLine();
    let text;
    if (this.#part === 'value') text = this.#isText ? escapeText(data) : data.replace(/[\r\n]/g, encodeURIComponent);
    else if (this.#part === 'parameter') {
      this.#needsQuotes ||= /[;:,]/.test(data);
      text = escapeParameter(data);
    } else this.#head += text = /^[\w.-]+$/.test(data) ? data : 'invalid';
    this.#append(text.replace(CONTROL, '\ufffd'));
  }

  end(): string {
    this.#endParameter();
    return this.#done + this.#lineBreak;
  }

  #append(text: string): void {
    if (this.#part === 'parameter') this.#parameter += text;
    else this.#done += text;
  }

  #addToHead(character: string): void {
    this.#head += character;
    if (character === '"' && this.#part === 'parameter') this.#isInQuotes = !this.#isInQuotes;
    if (this.#isInQuotes || !';:,='.includes(character) || (character === '=' && this.#part !== 'parameterName'))
      return this.#append(character);
    this.#endParameter();
    this.#done += character;
    if (character === '=') this.#part = 'parameter';
    else if (character === ';') this.#part = 'parameterName';
    else if (character === ':') {
      const head = this.#head.toUpperCase();
      const type = /;VALUE="?([\w-]+)/.exec(head)?.[1];
      this.#isText = type ? type === 'TEXT' : !NOT_TEXT.has(/^(?:[\w-]+\.)?([\w-]*)/.exec(head)?.[1] ?? '');
      this.#part = 'value';
    }
  }

  #endParameter(): void {
    this.#done += this.#needsQuotes ? `"${this.#parameter.replaceAll('"', '')}"` : this.#parameter;
    this.#parameter = '';
    this.#needsQuotes = this.#isInQuotes = false;
  }

  #endLine(): void {
    if (!this.#lineBreak) return;
    this.#done = this.end();
    this.#lineBreak = this.#head = '';
    this.#part = 'name';
  }
}

/** RFC 5545, 3.1. The space that starts a continued line counts, and no character is split. */
function folded(line: string): string {
  if (Buffer.byteLength(line) <= MAX_LINE_BYTES) return line;
  let [text, bytes] = ['', 0];
  for (const character of line) {
    const size = Buffer.byteLength(character);
    if (bytes + size > MAX_LINE_BYTES) [text, bytes] = [`${text}\r\n `, 1];
    text += character;
    bytes += size;
  }
  return text;
}

/** Escapes the data in an iCalendar (RFC 5545) or vCard (RFC 6350) page that was rendered without escaping. */
export function finishContentLines(page: Markup): string {
  const lines = new ContentLines();
  page.forEachPiece(
    (text) => {
      for (const character of text) lines.addText(character);
    },
    (data) => lines.addData(String(data)),
    ({ text }) => lines.addData(text),
  );
  return lines.end().split(LINE_BREAK).map(folded).join('\r\n');
}
