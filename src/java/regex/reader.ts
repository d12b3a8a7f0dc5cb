const QUOTED = /\\Q([^]*?)(?:\\E|$)|\\[^]/g;
const COMMENTS = /(?:[ \t-\r]|#[^\n\r\x85\u2028\u2029]*)*/y;
const UNIX_COMMENTS = /(?:[ \t-\r]|#[^\n]*)*/y;

const quote = (text: string): string => text.replace(/[^]/gu, (sign) => `\\x{${sign.codePointAt(0)?.toString(16)}}`);

/** A position in a Java pattern, and the flags that hold there. */
export class PatternReader {
  /** Letters, as in `(?im)`. */
  flags = '';
  #index = 0;
  readonly #text: string;

  constructor(readonly pattern: string) {
    // Java too rewrites \Q…\E before it reads anything else.
    this.#text = pattern.replace(QUOTED, (escape, quoted?: string) => (quoted === undefined ? escape : quote(quoted)));
  }

  has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  /** Consumes the sticky `token` at the current position. */
  takeAdjacent(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#index;
    const match = token.exec(this.#text);
    if (match) this.#index = token.lastIndex;
    return match;
  }

  /** Like `takeAdjacent`, but first skips the white space and comments that `(?x)` allows. */
  take(token: RegExp): RegExpExecArray | null {
    if (this.has('x')) this.takeAdjacent(this.has('d') ? UNIX_COMMENTS : COMMENTS);
    return this.takeAdjacent(token);
  }

  malformed(cause: string): SyntaxError {
    return new SyntaxError(`${cause} in the pattern ${this.pattern}`);
  }
}

export function untranslatable(what: string, pattern: string): SyntaxError {
  return new SyntaxError(`${what} cannot be translated from Java's syntax, in the pattern ${pattern}`);
}
