import { DATA_NAME } from '../syntax.js';
import type { Cursor } from './cursor.js';

export const REFERENCE_START = /\$!?\{?[a-zA-Z_]/y;
const REFERENCE = /\$!?\{?[a-zA-Z_][\w-]*/y;
const MEMBER = /\.[a-zA-Z_][\w-]*/y;
const INDEX_START = /\[(?=\s*(?:["'$\ufdd0]|-?\d|true\b|false\b))/y;
const LITERAL = /(?:true|false)\b|-?(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y;
const WORD = /[a-zA-Z_]\w*/y;
const NOT = /!(?!=)|not\b/y;
const OPERATOR = /\|\||&&|[=!<>]=|[-+*/%<>]|(?:and|or|eq|ne|lt|le|gt|ge)(?![a-zA-Z_])/y;
const CLOSERS = { group: ')', arguments: ')', index: ']', list: ']', range: ']', map: '}' };
/** Operators nest in the compiled JavaScript, and Node overflows its stack on a few thousand of them. */
const MAX_TOKENS = 1500;

type ValueKind = 'reference' | 'data' | 'literal' | 'string' | 'word';

export interface Token {
  /** `brace` is the `}` that ends `${name}`. */
  kind: ValueKind | 'member' | 'brace' | 'operator' | 'open' | 'separator' | 'close';
  text: string;
  offset: number;
  /** Where a reference ends, with all its members. For other tokens, the end of `text`. */
  end: number;
  /** The innermost bracket that the token opens, closes or stands in. */
  bracket: Bracket | undefined;
}

export interface Bracket {
  kind: keyof typeof CLOSERS;
  offset: number;
  /** Counts this bracket, those around it, and each `!` before one of them. */
  depth: number;
  /** The index of each item's first token. A map's keys and values are both items. */
  items: number[];
  outer: Bracket | undefined;
  /** The reference that goes on after these arguments or this index. */
  reference: Token | undefined;
  tokensBefore: number;
}

type Expected = 'value' | 'separator' | 'nothing' | { memberOf: Token };

/**
 * Finds where a reference or an expression ends, which velocityjs cannot do inside other text. It pairs brackets, and
 * stops at the first token that cannot come next. That is also the place of a syntax error.
 */
class Tokenizer {
  readonly #tokens: Token[] = [];
  #bracket: Bracket | undefined;
  /** The tokens that count towards MAX_TOKENS. Earlier items of a list or a map do not. */
  #counted = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly isExpression: boolean,
  ) {}

  read(): Token[] {
    let expected: Expected = 'value';
    while (expected !== 'nothing') {
      if (expected === 'value') expected = this.#value();
      else if (expected === 'separator') expected = this.#separator();
      else expected = this.#member(expected.memberOf);
    }
    return this.#tokens;
  }

  /** Arguments, list items and the like cannot hold operators. */
  get #allowsOperators(): boolean {
    return this.#bracket ? this.#bracket.kind === 'group' : this.isExpression;
  }

  get #depth(): number {
    return this.#bracket?.depth ?? 0;
  }

  #value(): Expected {
    const { cursor } = this;
    cursor.skipSpace();
    let negations = 0;
    while (this.#allowsOperators && this.#take('operator', NOT)) {
      cursor.checkNesting(this.#depth + ++negations);
      cursor.skipSpace();
    }
    if (this.#allowsOperators && cursor.skip('(')) return this.#open('group', { negations });
    if (cursor.skip('[')) return this.#open('list');
    if (cursor.skip('{')) return this.#open('map');
    const reference = this.#take('reference', REFERENCE);
    if (reference) return { memberOf: reference };
    if (cursor.character === '"' || cursor.character === "'") return this.#string();
    if (this.#take('data', DATA_NAME) ?? this.#take('literal', LITERAL)) return 'separator';
    if (this.#bracket?.kind === 'arguments' && this.#take('word', WORD)) return 'separator';
    throw cursor.unexpected('a value');
  }

  #member(reference: Token): Expected {
    const { cursor } = this;
    if (this.#take('member', MEMBER)) {
      return cursor.skip('(') ? this.#open('arguments', { reference }) : { memberOf: reference };
    }
    if (cursor.take(INDEX_START)) return this.#open('index', { reference });
    if (reference.text.includes('{') && !this.#take('brace', /\}/y)) {
      throw cursor.unexpected(`"}" to close ${reference.text.replace('!', '')}`);
    }
    reference.end = cursor.offset;
    return 'separator';
  }

  #separator(): Expected {
    const { cursor } = this;
    const bracket = this.#bracket;
    if (bracket || this.isExpression) cursor.skipSpace();
    if (this.#allowsOperators && this.#take('operator', OPERATOR)) return 'value';
    if (!bracket) return 'nothing';

    const { kind, items } = bracket;
    const closer = CLOSERS[kind];
    if (kind === 'group' || kind === 'index') {
      cursor.expect(closer);
      return this.#close(bracket);
    }
    if (kind === 'map' && items.length % 2 === 1) {
      cursor.expect(':');
      return this.#nextItem(bracket, ':');
    }
    if (kind === 'list' && items.length === 1 && cursor.skip('..')) {
      bracket.kind = 'range';
      return this.#nextItem(bracket, '..');
    }
    if (cursor.skip(closer)) return this.#close(bracket);
    if (!cursor.skip(',')) throw cursor.unexpected(`"," or "${closer}"`);
    if (kind === 'range') throw cursor.error('a range has just two ends', bracket.offset);
    return this.#nextItem(bracket, ',');
  }

  /** The cursor is just past the opening bracket. */
  #open(kind: Bracket['kind'], { reference, negations = 0 }: { reference?: Token; negations?: number } = {}): Expected {
    const { cursor } = this;
    const outer = this.#bracket;
    const depth = this.#depth + negations + 1;
    const offset = cursor.offset - 1;
    const bracket: Bracket = { kind, offset, depth, items: [], outer, reference, tokensBefore: this.#counted };
    this.#bracket = bracket;
    this.#add('open', cursor.text.charAt(cursor.index - 1));
    if (kind !== 'group' && cursor.skipAfterSpace(CLOSERS[kind])) return this.#close(bracket);
    cursor.checkNesting(depth);
    bracket.items.push(this.#tokens.length);
    return 'value';
  }

  #nextItem(bracket: Bracket, separator: string): Expected {
    if (bracket.kind !== 'arguments') this.#counted = bracket.tokensBefore;
    this.#add('separator', separator);
    bracket.items.push(this.#tokens.length);
    return 'value';
  }

  #close({ kind, outer, reference, tokensBefore }: Bracket): Expected {
    if (kind !== 'group' && !reference) this.#counted = tokensBefore;
    this.#add('close', CLOSERS[kind]);
    this.#bracket = outer;
    return reference ? { memberOf: reference } : 'separator';
  }

  #string(): Expected {
    const { cursor } = this;
    const { character: quote, index, text, scan } = cursor;
    const end = closingQuote(text, index, quote === '"' && scan.strings === '1.6');
    if (quote === '"' && text.slice(index, end + 1).includes('\\"')) scan.escapedQuotes++;
    if (end === text.length) throw cursor.error('this string is never closed');
    cursor.index = end + 1;
    this.#add('string', text.slice(index, cursor.index));
    return 'separator';
  }

  #take(kind: Token['kind'], pattern: RegExp): Token | undefined {
    const text = this.cursor.take(pattern);
    return text === undefined ? undefined : this.#add(kind, text);
  }

  /** `text` is what the cursor has just passed. */
  #add(kind: Token['kind'], text: string): Token {
    const { cursor } = this;
    if (++this.#counted > MAX_TOKENS) {
      throw cursor.error('this expression is too long', this.#tokens[0]?.offset, 'nesting-too-deep');
    }
    const token = { kind, text, offset: cursor.offset - text.length, end: cursor.offset, bracket: this.#bracket };
    this.#tokens.push(token);
    return token;
  }
}

/** The index of the quote that ends the string opened at `start`, or the length of the text. */
function closingQuote(text: string, start: number, hasEscapes: boolean): number {
  const quote = text[start];
  for (let index = start + 1; index < text.length; index++) {
    if (text[index] === quote) {
      if (text[index + 1] !== quote) return index;
      index++;
    } else if (hasEscapes && text[index] === '\\') index++;
  }
  return text.length;
}

/** Moves the cursor past one expression, or else past one value without operators. */
export function readTokens(cursor: Cursor, isExpression: boolean): Token[] {
  return new Tokenizer(cursor, isExpression).read();
}
