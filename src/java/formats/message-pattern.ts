import { SiteError } from '../../errors/site-error.js';
import { memoize } from '../../lazy/memoize.js';

export interface Choice {
  readonly limit: number;
  /** True for `1<`, false for `1#`. */
  readonly excludesLimit: boolean;
  readonly message: MessagePattern;
}

export type Placeholder =
  | { readonly index: number; readonly type: 'plain' | 'number' | 'date' | 'time'; readonly style: string }
  | { readonly index: number; readonly type: 'choice'; readonly choices: readonly Choice[] };

/** Literal text and placeholders, in order. */
export type MessagePattern = readonly (string | Placeholder)[];

// An apostrophe opens a quotation only before a character that would otherwise mean something, and only if another
// closes it. One inside a word, or before a placeholder, is an elision: `d'{0} et l'ami d'{1}` quotes nothing.
const CLOSING = /(?:(?<!\p{L})'|'(?![\p{L}]|\{\d))/u.source;
const ELISION = /(?<=\p{L})'(?=\{\d)/u.source;
const TEXT = new RegExp(`''|${ELISION}|'([{}](?:[^']|'')*)${CLOSING}|'|[^'{]+`, 'uy');
const CHOICE_TEXT = new RegExp(`''|${ELISION}|'([{}|](?:[^']|'')*)${CLOSING}|'|[^'{}|]+`, 'uy');
const HEAD = /\{\s*(\d+)\s*(?:,\s*(number|date|time|choice)\s*(?:,|(?=\}))|(?=\}))/iy;
const STYLE = /((?:'[^']*'|[^'}])*)\}/y;
const LIMIT = /\s*([+-]?(?:∞|(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?))\s*([#≤<])/iy;

/** Reads a pattern of java.text.MessageFormat. */
export const readMessagePattern = memoize((pattern): MessagePattern => new MessageReader(pattern).readParts(TEXT));

class MessageReader {
  readonly #pattern: string;
  #offset = 0;

  constructor(pattern: string) {
    this.#pattern = pattern;
  }

  readParts(text: RegExp): MessagePattern {
    const parts: (string | Placeholder)[] = [];
    for (;;) {
      const literal = this.#take(text);
      if (literal) parts.push((literal[1] ?? literal[0]).replaceAll("''", "'"));
      else if (this.#pattern[this.#offset] === '{') parts.push(this.#readPlaceholder());
      else return parts;
    }
  }

  #readPlaceholder(): Placeholder {
    const [, number, name = 'plain'] = this.#take(HEAD) ?? this.#refuse('has a { that does not start a placeholder');
    const index = Number(number);
    const type = name.toLowerCase() as Placeholder['type'];
    if (type === 'choice') return { index, type, choices: this.#readChoices() };
    const [, style = ''] = this.#take(STYLE) ?? this.#refuse('has a { that is not closed');
    return { index, type, style };
  }

  #readChoices(): Choice[] {
    const choices: Choice[] = [];
    do {
      const [, number = '', relation] =
        this.#take(LIMIT) ?? this.#refuse('has a choice with no limit such as 0# or 1<');
      const limit = Number(number.replace('∞', 'Infinity'));
      const excludesLimit = relation === '<';
      const last = choices.at(-1);
      const rises = !last || limit > last.limit || (limit === last.limit && excludesLimit && !last.excludesLimit);
      if (!rises) this.#refuse('has choices that are not in rising order');
      choices.push({ limit, excludesLimit, message: this.readParts(CHOICE_TEXT) });
    } while (this.#take(/\|(?!\})/y));
    if (!this.#take(/\|?\}/y)) this.#refuse('has a { that is not closed');
    return choices;
  }

  #take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#offset;
    const match = token.exec(this.#pattern);
    if (match) this.#offset = token.lastIndex;
    return match;
  }

  #refuse(reason: string): never {
    const hint =
      "Placeholders look like {0}, {0,number}, {0,date,long} or {0,choice,0#none|1#some}; '{' is a plain brace.";
    throw new SiteError('invalid-message-pattern', `message "${this.#pattern}" ${reason}`, { hint });
  }
}
