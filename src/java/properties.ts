import { SiteError } from '../errors/site-error.js';
import type { Place, Source } from '../errors/source.js';

export interface Property {
  value: string;
  /** Where the value starts. */
  place: Place;
}

const CONTINUATION = /^\\(?:\r\n?|\n|$)/;
const ESCAPES: Record<string, string> = { t: '\t', n: '\n', f: '\f', r: '\r' };
/** In these values a single backslash is a Windows path separator. Reading it as an escape would change the path. */
const PATH_KEY = /^(?:velocimacro\.library|log4j\.appender\..+\.[Ff]ile)$/;

/** Reads Java's .properties format. Of two entries with one key, the later wins. */
export function parseProperties(source: Source): Map<string, Property> {
  return new Map(propertyEntries(source));
}

/** Every entry, in the order of the file. */
export function* propertyEntries(source: Source): Generator<[string, Property]> {
  const reader = new PropertiesReader(source);
  while (reader.findEntry()) {
    const key = reader.readKey();
    yield [key, reader.readValue(PATH_KEY.test(key))];
  }
}

class PropertiesReader {
  readonly #source: Source;
  #offset = 0;

  constructor(source: Source) {
    this.#source = source;
  }

  /** Skips blank lines and comments; false at the end of the text. */
  findEntry(): boolean {
    for (;;) {
      this.#skip(' \u00a0\t\f\r\n');
      const first = this.#peek();
      if (first !== '#' && first !== '!') return first !== undefined;
      // Not #peek: a backslash does not continue a comment.
      while (!'\r\n'.includes(this.#source.text[this.#offset] ?? '\n')) this.#offset++;
    }
  }

  readKey(): string {
    return this.#readUntil('=: \u00a0\t\f\r\n');
  }

  readValue(isPath: boolean): Property {
    this.#skip(' \u00a0\t\f');
    if (this.#peek() === '=' || this.#peek() === ':') this.#offset++;
    this.#skip(' \u00a0\t\f');
    const place = { source: this.#source, offset: this.#offset };
    return { value: this.#readUntil('\r\n', isPath), place };
  }

  #readUntil(stops: string, isPath = false): string {
    let text = '';
    for (let next = this.#peek(); next !== undefined && !stops.includes(next); next = this.#peek()) {
      this.#offset++;
      text += next === '\\' && !(isPath && this.#isAtName()) ? this.#readEscape() : next;
    }
    return text;
  }

  #isAtName(): boolean {
    return !/^(?:[\\:= ]|u[\da-fA-F]{4})/.test(this.#source.text.slice(this.#offset, this.#offset + 5));
  }

  #readEscape(): string {
    const place = { source: this.#source, offset: this.#offset - 1 };
    const letter = this.#source.text.charAt(this.#offset++);
    if (letter !== 'u') return ESCAPES[letter] ?? letter;
    let hex = '';
    for (; hex.length < 4; this.#offset++) {
      const digit = this.#peek() ?? '';
      if (!/[\da-f]/i.test(digit)) {
        const hint = 'For a backslash itself, write \\\\.';
        throw new SiteError('invalid-unicode-escape', '\\u needs four hexadecimal digits after it', { place, hint });
      }
      hex += digit;
    }
    return String.fromCharCode(parseInt(hex, 16));
  }

  #skip(characters: string): void {
    for (let next = this.#peek(); next !== undefined && characters.includes(next); next = this.#peek()) this.#offset++;
  }

  /** The next character, after passing any line continuation, which may stand anywhere, even inside \uXXXX. */
  #peek(): string | undefined {
    const { text } = this.#source;
    while (text[this.#offset] === '\\') {
      const continuation = CONTINUATION.exec(text.slice(this.#offset, this.#offset + 3));
      if (!continuation) break;
      this.#offset += continuation[0].length;
      while (' \t\f'.includes(text[this.#offset] ?? '\n')) this.#offset++;
    }
    return text[this.#offset];
  }
}
