import { decimal, integer } from '../../../../java/values/numbers.js';
import { parseShape, SHAPE, type PendingReference, type ExpressionShape } from '../parse.js';
import { DATA_NAME, type Expression, type Reference, type Statement } from '../syntax.js';
import { Cursor } from './cursor.js';

export const REFERENCE_START = /\$!?\{?[a-zA-Z_]/y;
const WORD = /[a-zA-Z_]\w*/y;
const IDENTIFIER = /[a-zA-Z_][\w-]*/y;
const MEMBER_START = /\.[a-zA-Z_]/y;
const INDEX_START = /\[\s*(?:["'$\ufdd0]|-?\d|true\b|false\b)/y;
const NUMBER = /-?(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y;
const BOOLEAN = /(?:true|false)\b/y;
const NOT = /!(?!=)|not\b/y;
const OPERATOR = /\|\||&&|[=!<>]=|[-+*/%<>]|(?:and|or|eq|ne|lt|le|gt|ge)(?![a-zA-Z_])/y;
const WORD_OPERATORS: Record<string, string> = {
  and: '&&',
  or: '||',
  eq: '==',
  ne: '!=',
  lt: '<',
  le: '<=',
  gt: '>',
  ge: '>=',
};
const MAX_SHAPE_LENGTH = 3000;

/** Scans references and expressions. It extracts names and literals, and passes the remaining shape to velocityjs. */
export class ExpressionScanner {
  constructor(
    private readonly cursor: Cursor,
    private readonly scanTemplate: (cursor: Cursor) => Statement[],
  ) {}

  expression(): Expression {
    return this.#parsed((expression) => this.#operation(expression));
  }

  /** A reference or a literal: arguments, list items and the like cannot hold operators. */
  term(): Expression {
    return this.#parsed((expression) => this.#term(expression));
  }

  reference(): Reference {
    this.cursor.skipSpace();
    if (!this.cursor.sees(REFERENCE_START)) throw this.cursor.unexpected('a reference such as $name');
    return this.term() as Reference;
  }

  /** Reads the placeholder variable that `#evaluate` substitutes for data, if one is next. */
  data(): Reference | undefined {
    const { offset } = this.cursor;
    const name = this.cursor.take(DATA_NAME);
    return name === undefined ? undefined : { type: 'reference', name, steps: [], quiet: false, text: name, offset };
  }

  #parsed(read: (expression: ExpressionShape) => void): Expression {
    this.cursor.skipSpace();
    const expression: ExpressionShape = { shape: '', operands: [], offset: this.cursor.offset };
    read(expression);
    return parseShape(expression);
  }

  #extend(expression: ExpressionShape, shape: string): void {
    expression.shape += shape;
    if (expression.shape.length > MAX_SHAPE_LENGTH) {
      throw this.cursor.error('this expression is too long', expression.offset, 'nesting-too-deep');
    }
  }

  #operation(expression: ExpressionShape): void {
    for (;;) {
      this.#operand(expression);
      this.cursor.skipSpace();
      const operator = this.cursor.take(OPERATOR);
      if (operator === undefined) return;
      this.#extend(expression, ` ${WORD_OPERATORS[operator] ?? operator} `);
    }
  }

  #operand(expression: ExpressionShape): void {
    const { cursor } = this;
    cursor.skipSpace();
    if (cursor.take(NOT)) {
      this.#extend(expression, '!');
      cursor.nested(() => this.#operand(expression));
    } else if (cursor.skip('(')) {
      this.#extend(expression, '(');
      cursor.nested(() => this.#operation(expression));
      cursor.expect(')');
      this.#extend(expression, ')');
    } else this.#term(expression);
  }

  #term(expression: ExpressionShape): void {
    this.cursor.skipSpace();
    this.#extend(expression, SHAPE.operand);
    if (this.cursor.sees(REFERENCE_START)) this.#reference(expression);
    else expression.operands.push(this.data() ?? this.#literal());
  }

  #reference(expression: ExpressionShape): void {
    const { cursor } = this;
    const { index: start, offset } = cursor;
    cursor.skip('$');
    const quiet = cursor.skip('!');
    const braced = cursor.skip('{');
    const name = cursor.take(IDENTIFIER) ?? '';
    const reference: Reference = { type: 'reference', name, steps: [], quiet, text: '', offset };
    const open: PendingReference = { type: 'open', reference, members: [] };
    expression.operands.push(open);
    while (cursor.sees(MEMBER_START) || cursor.sees(INDEX_START)) this.#step(expression, open);
    if (braced && !cursor.skip('}')) throw cursor.unexpected(`"}" to close \${${name}`);
    reference.text = cursor.text.slice(start, cursor.index);
  }

  #step(expression: ExpressionShape, { members }: PendingReference): void {
    const { cursor } = this;
    if (cursor.skip('[')) {
      members.push({ name: '', offset: cursor.offset });
      this.#extend(expression, '[');
      cursor.nested(() => this.#term(expression));
      cursor.expect(']');
      return this.#extend(expression, ']');
    }
    cursor.skip('.');
    members.push({ offset: cursor.offset, name: cursor.take(IDENTIFIER) ?? '' });
    if (!cursor.skip('(')) return this.#extend(expression, SHAPE.property);
    this.#extend(expression, `${SHAPE.method}(`);
    this.#separated(')', (index) => {
      if (index > 0) this.#extend(expression, ',');
      this.#argument(expression);
    });
    this.#extend(expression, ')');
  }

  /** A bare word, `null` among them, is passed to a method as null. */
  #argument(expression: ExpressionShape): void {
    this.cursor.skipSpace();
    if (this.cursor.sees(BOOLEAN) || !this.cursor.take(WORD)) return this.#term(expression);
    this.#extend(expression, SHAPE.operand);
    expression.operands.push({ type: 'constant', value: null });
  }

  #separated(closer: string, readItem: (index: number) => void): void {
    const { cursor } = this;
    if (cursor.skipAfterSpace(closer)) return;
    let index = 0;
    do cursor.nested(() => readItem(index++));
    while (cursor.skipAfterSpace(','));
    if (!cursor.skip(closer)) throw cursor.unexpected(`"," or "${closer}"`);
  }

  #literal(): Expression {
    const { cursor } = this;
    if (cursor.character === '"' || cursor.character === "'") return this.#string();
    if (cursor.character === '[') return this.#listOrRange();
    if (cursor.skip('{')) return this.#map();
    const truth = cursor.take(BOOLEAN);
    if (truth) return { type: 'constant', value: truth === 'true' };
    const number = cursor.take(NUMBER);
    if (!number) throw cursor.unexpected('a value');
    return { type: 'constant', value: /[.eE]/.test(number) ? decimal(Number(number)) : integer(BigInt(number)) };
  }

  #listOrRange(): Expression {
    const { offset } = this.cursor;
    const items: Expression[] = [];
    let last: Expression | undefined;
    this.cursor.skip('[');
    this.#separated(']', (index) => {
      if (last) throw this.cursor.error('a range has just two ends', offset);
      items.push(this.term());
      if (index === 0 && this.cursor.skipAfterSpace('..')) last = this.term();
    });
    const [first] = items;
    return first && last ? { type: 'range', first, last, offset } : { type: 'list', items };
  }

  #map(): Expression {
    const entries: [Expression, Expression][] = [];
    this.#separated('}', () => {
      const key = this.term();
      this.cursor.expect(':');
      entries.push([key, this.term()]);
    });
    return { type: 'map', entries };
  }

  #string(): Expression {
    const { cursor } = this;
    const { character: quote, offset, text, scan } = cursor;
    const hasEscapes = quote === '"' && scan.strings === '1.6';
    const end = closingQuote(text, cursor.index, hasEscapes);
    const written = text.slice(cursor.index + 1, end + 1);
    if (quote === '"' && written.includes('\\"')) scan.escapedQuotes++;
    if (end === text.length) throw cursor.error('this string is never closed');
    const content = hasEscapes
      ? written.slice(0, -1).replace(/(\\[^])|"(")/g, '$1$2')
      : written.slice(0, -1).replaceAll(quote + quote, quote);
    cursor.index = end + 1;
    if (quote === "'") return { type: 'string', body: uninterpolated(content, offset), offset };
    const decoded = content.replace(/\\u([\da-fA-F]{4})/g, (_escape, hex: string) =>
      String.fromCharCode(parseInt(hex, 16)),
    );
    const body = cursor.nested(() => this.scanTemplate(new Cursor(cursor.scan, decoded, offset + 1)));
    return { type: 'string', body, offset };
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

/** Single-quoted strings are not interpolated, except for the data placeholders of `#evaluate`. */
function uninterpolated(content: string, offset: number): Statement[] {
  return content.split(new RegExp(`(${DATA_NAME.source})`)).map((text, index): Statement => {
    if (index % 2 === 0) return { type: 'text', text };
    const reference: Reference = { type: 'reference', name: text, steps: [], quiet: false, text, offset };
    return { type: 'print', reference, backslashes: 0, offset };
  });
}
