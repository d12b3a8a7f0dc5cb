import { SiteError } from '../../../../errors/site-error.js';
import type { Place } from '../../../../errors/source.js';
import { decimal, integer } from '../../../../java/values/numbers.js';
import { constructorNode, staticNode, USE_THE_CLASS, type Refuse, type StaticScope } from './statics.js';
import type { Link, OgnlNode } from './tree.js';

interface Token {
  readonly kind: 'literal' | 'char' | 'name' | 'symbol' | 'end';
  /** An operator keyword is normalized to its symbol. */
  readonly text: string;
  readonly value?: unknown;
  readonly start: number;
  readonly end: number;
}

export type Complain = (message: string, at: number) => Error;

const SPACE = /\s*/y;
const NUMBER = /0x[\da-f]+[lh]?|(?:\d+(?:\.(?![a-z_]{2})\d*)?|\.\d+)(?:e[+-]?\d+)?[lhdfb]?/iy;
const NAME = /[\p{L}_$][\p{L}\p{N}_$]*/uy;
const STRING = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'/y;
const SYMBOL = />>>|<<|>>|[=!<>]=|&&|\|\||[-+*/%!~&|^<>?:.,()[\]{}#@=]/y;

const CONSTANTS = new Map(Object.entries({ true: true, false: false, null: null }));
const ESCAPES = new Map(Object.entries({ n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' }));
const WORDS = new Map(
  Object.entries({
    ...{ or: '||', and: '&&', not: '!', in: 'in' },
    ...{ eq: '==', neq: '!=', lt: '<', gt: '>', lte: '<=', gte: '>=' },
    ...{ bor: '|', xor: '^', band: '&', shl: '<<', shr: '>>', ushr: '>>>' },
  }),
);

function numberOf(text: string): unknown {
  if (!/^0x/i.test(text) && /[.edfb]/i.test(text)) return decimal(parseFloat(text));
  return integer(BigInt(text.replace(/[lh]$/i, '').replace(/^0(?=[0-7]+$)/, '0o')));
}

function unescaped(text: string): string {
  return text.replace(/\\(u[\da-fA-F]{4}|[0-3]?[0-7]{1,2}|[^])/g, (whole, code: string) => {
    if (/^[0-7]/.test(code)) return String.fromCharCode(parseInt(code, 8));
    if (code.length > 1) return String.fromCharCode(parseInt(code.slice(1), 16));
    return ESCAPES.get(code) ?? ('\\\'"`'.includes(code) ? code : whole);
  });
}

/** The first token at or after `from`. */
function tokenAt(source: string, from: number, complain: Complain): Token {
  const match = (pattern: RegExp, at: number): string => {
    pattern.lastIndex = at;
    return pattern.exec(source)?.[0] ?? '';
  };
  const start = from + match(SPACE, from).length;
  let text = '';
  const token = (kind: Token['kind'], value?: unknown): Token => ({
    kind,
    text,
    value,
    start,
    end: start + text.length,
  });
  if (start >= source.length) return token('end');
  if ((text = match(NUMBER, start))) return token('literal', numberOf(text));
  if ((text = match(SYMBOL, start))) return token('symbol');
  if ((text = match(STRING, start))) {
    const value = unescaped(text.slice(1, -1));
    return token(text.startsWith("'") && value.length === 1 ? 'char' : 'literal', value);
  }
  if ((text = match(NAME, start))) {
    if (CONSTANTS.has(text)) return token('literal', CONSTANTS.get(text));
    const symbol = WORDS.get(text);
    return symbol === undefined ? token('name') : { ...token('symbol'), text: symbol };
  }
  const first = source.charAt(start);
  throw complain(/["']/.test(first) ? 'a string is never closed' : `"${first}" is not expected`, start);
}

const MAX_LENGTH = 10_000;
const MAX_DEPTH = 100;
const MAX_OPERATORS = 500;
/** The maximum distance from a binding's place to its expression, which allows for a prefix. */
const PREFIX_ROOM = 16;

const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< > <= >= in !', '<< >> >>>', '+ -', '* / %'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, rank) => level.split(' ').map((symbol) => [symbol, rank] as const)));
const SUBSCRIPTS = new Set(['^', '|', '$', '*']);

class Parser {
  #token: Token;
  #consumed = 0;
  #depth = 0;
  #operators = 0;

  constructor(
    readonly text: string,
    readonly place: Place,
    readonly scope: StaticScope | undefined,
  ) {
    if (text.length > MAX_LENGTH) {
      throw new SiteError('expression-too-large', `an expression may have at most ${MAX_LENGTH} characters`, { place });
    }
    this.#token = this.#tokenAt(0);
  }

  parse(): OgnlNode {
    const node = this.#expression();
    if (this.#token.kind !== 'end') throw this.#unexpected('an operator');
    return node;
  }

  #createError(code: string, cause: string, hint?: string, at = this.#token.start): SiteError {
    const { source, offset } = this.place;
    const lead = source.text.slice(offset, offset + PREFIX_ROOM + this.text.length).indexOf(this.text);
    const place = lead < 0 ? this.place : { source, offset: offset + lead + at };
    const shown = this.text.length > 80 ? `${this.text.slice(0, 80)}…` : this.text;
    return new SiteError(code, `${cause}, in the expression "${shown}"`, { place, hint });
  }

  #unexpected(wanted: string): SiteError {
    const { kind, start, end, text } = this.#token;
    const found = kind === 'end' ? 'the end' : `"${this.text.slice(start, end)}"`;
    const hint = text === '=' ? 'Compare with ==. An expression cannot assign.' : undefined;
    return this.#createError('invalid-expression', `expected ${wanted} but found ${found}`, hint);
  }

  #tokenAt(from: number): Token {
    return tokenAt(this.text, from, (cause, at) => this.#createError('invalid-expression', cause, undefined, at));
  }

  #next(): Token {
    const token = this.#token;
    this.#token = this.#tokenAt((this.#consumed = token.end));
    return token;
  }

  #sees(symbol: string): boolean {
    return this.#token.kind === 'symbol' && this.#token.text === symbol;
  }

  #takes(symbol: string): boolean {
    const isThere = this.#sees(symbol);
    if (isThere) this.#next();
    return isThere;
  }

  #expect(symbol: string): void {
    if (!this.#takes(symbol)) throw this.#unexpected(`"${symbol}"`);
  }

  #countOperator(): void {
    if (++this.#operators <= MAX_OPERATORS) return;
    throw this.#createError('expression-too-large', `there are more than ${MAX_OPERATORS} operators`);
  }

  #expression(): OgnlNode {
    if (++this.#depth > MAX_DEPTH)
      throw this.#createError('expression-too-large', `nesting is more than ${MAX_DEPTH} deep`);
    let node = this.#binary(0);
    if (this.#takes('?')) {
      const ifTrue = this.#expression();
      this.#expect(':');
      node = { kind: 'choice', test: node, ifTrue, ifFalse: this.#expression() };
    }
    this.#depth--;
    return node;
  }

  #binary(lowest: number): OgnlNode {
    let left = this.#unary();
    for (;;) {
      const rank = this.#token.kind === 'symbol' ? PRECEDENCE.get(this.#token.text) : undefined;
      if (rank === undefined || rank < lowest) return left;
      const { text } = this.#next();
      if (text === '!') this.#expect('in');
      this.#countOperator();
      left = { kind: 'binary', operator: text === '!' ? 'not in' : text, left, right: this.#binary(rank + 1) };
    }
  }

  #unary(): OgnlNode {
    const operator = ['!', '-', '+', '~'].find((symbol) => this.#takes(symbol));
    if (operator === undefined) return this.#chain();
    this.#countOperator();
    return { kind: 'unary', operator, operand: this.#unary() };
  }

  #chain(): OgnlNode {
    const { start } = this.#token;
    const head = this.#primary();
    const links: Link[] = [];
    for (;;) {
      const owner = this.text.slice(start, this.#consumed);
      if (this.#takes('.')) links.push(this.#member(owner));
      else if (this.#takes('[')) {
        if (SUBSCRIPTS.has(this.#token.text)) links.push({ kind: 'subscript', owner, symbol: this.#next().text });
        else links.push({ kind: 'index', owner, key: this.#expression() });
        this.#expect(']');
      } else return links.length > 0 ? { kind: 'chain', head, links } : head;
    }
  }

  #member(owner: string): Link {
    if (this.#sees('{')) {
      throw this.#createError('unsupported-expression', 'projection and selection are not supported', USE_THE_CLASS);
    }
    const name = this.#word();
    if (!this.#takes('(')) return { kind: 'property', owner, name };
    return { kind: 'method', owner, name, args: this.#arguments() };
  }

  /** After a dot or an @, an operator keyword such as `and` is a name. */
  #word(): string {
    const name = this.text.slice(this.#token.start, this.#token.end);
    if (!/^[\p{L}_$]/u.test(name)) throw this.#unexpected('a name');
    this.#next();
    return name;
  }

  #className(): string {
    let name = this.#word();
    while (this.#takes('.')) name += `.${this.#word()}`;
    return name;
  }

  #refuseAt(start: number): Refuse {
    return (code, cause, hint) => this.#createError(code, cause, hint, start);
  }

  #static(): OgnlNode {
    const { start } = this.#next();
    const className = this.#sees('@') ? 'java.lang.Math' : this.#className();
    this.#expect('@');
    const name = this.#word();
    const args = this.#takes('(') ? this.#arguments() : undefined;
    return staticNode(className, name, args, this.scope, this.#refuseAt(start));
  }

  #arguments(): OgnlNode[] {
    return this.#listUntil(')', () => this.#expression());
  }

  #listUntil<Item>(closer: string, read: () => Item): Item[] {
    const items: Item[] = [];
    if (this.#takes(closer)) return items;
    do items.push(read());
    while (this.#takes(','));
    this.#expect(closer);
    return items;
  }

  #primary(): OgnlNode {
    const { kind, value } = this.#token;
    if (kind === 'literal' || kind === 'char') {
      this.#next();
      return kind === 'char' ? { kind, value: String(value) } : { kind, value };
    }
    if (kind === 'name') return this.#named();
    if (this.#takes('{')) return { kind: 'list', items: this.#listUntil('}', () => this.#expression()) };
    if (this.#takes('#')) return this.#afterHash();
    if (this.#sees('@')) return this.#static();
    if (!this.#takes('(')) throw this.#unexpected('a value');
    const inner = this.#expression();
    this.#expect(')');
    return inner;
  }

  #named(): OgnlNode {
    const { text: name, start } = this.#next();
    if (name === 'new' && this.#token.kind === 'name') {
      const className = this.#className();
      const refuse = this.#refuseAt(start);
      if (this.#sees('[')) throw refuse('unsupported-expression', '"new" cannot make an array', 'Write a list: {1, 2}');
      this.#expect('(');
      return constructorNode(className, this.#arguments(), refuse);
    }
    if (!this.#takes('(')) return { kind: 'name', name };
    return { kind: 'call', name, args: this.#arguments() };
  }

  #afterHash(): OgnlNode {
    if (this.#token.text === 'this' || this.#token.text === 'root') {
      this.#next();
      return { kind: 'self' };
    }
    if (!this.#takes('{')) throw this.#unexpected('"{", "this" or "root" after "#"');
    const entries = this.#listUntil('}', (): [OgnlNode, OgnlNode] => [
      this.#expression(),
      this.#takes(':') ? this.#expression() : { kind: 'literal', value: null },
    ]);
    return { kind: 'map', keys: entries.map(([key]) => key), values: entries.map(([, value]) => value) };
  }
}

export function parseExpression(text: string, place: Place, scope?: StaticScope): OgnlNode {
  return new Parser(text, place, scope).parse();
}
