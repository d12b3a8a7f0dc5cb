/*
 * velocityjs parses each reference and expression, and its tree becomes ours. It gives no positions inside an
 * expression, so those come from the tokens, which are in the order in which the tree is walked.
 */
import { LRUCache } from 'lru-cache';
import { parse } from 'velocityjs';
import { decimal, integer } from '../../../java/values/numbers.js';
import { Cursor } from './scan/cursor.js';
import { readTokens, REFERENCE_START, type Token } from './scan/tokens.js';
import { originalName, originalString, respell, type StandIn } from './spellings.js';
import { DATA_NAME } from './syntax.js';
import type { Expression, Operation, Operator, Reference, Statement, ReferenceStep } from './syntax.js';

// The part of velocityjs's tree that we use. The package does not export its own types for it.
type Arguments = Parsed[] | false;
type ParsedStep =
  { type: 'property'; id: string } | { type: 'method'; id: string; args: Arguments } | { type: 'index'; id: Parsed };
type ParsedReference = { type: 'references'; id: string; leader: '$' | '$!'; path?: ParsedStep[]; args?: Arguments };
type ParsedString = { type: 'string'; value: string; isEval?: true };
type RangeEnd = ParsedReference | string | number;
type Parsed =
  | ParsedReference
  | ParsedString
  | { type: 'integer' | 'decimal' | 'bool'; value: string | number }
  | { type: 'array'; isRange?: undefined; value: Parsed[] }
  | { type: 'array'; isRange: true; value: RangeEnd[] }
  | { type: 'math'; operator: Operator | 'not' | 'parenthesis'; expression: [Parsed, Parsed] };

type ScanStatements = (cursor: Cursor) => Statement[];

const parsedTexts = new LRUCache<string, Parsed>({
  maxSize: 200_000,
  sizeCalculation: (_parsed, text) => text.length,
  memoMethod: (text) => (parse(`#set($value = ${text})`) as unknown as [{ equal: [Parsed, Parsed] }])[0].equal[1],
});

const PRECEDENCE: Operator[][] = [['||'], ['&&'], ['==', '!='], ['<', '<=', '>', '>='], ['+', '-'], ['*', '/', '%']];
const precedenceOf = (operator: Operator): number => PRECEDENCE.findIndex((level) => level.includes(operator));

/** velocityjs gives `||` and `&&` one precedence, and likewise `==` and `<`; this regroups what it has joined. */
function join(operator: Operator, left: Expression, right: Expression, offset: number): Operation {
  if (left.type === 'operation' && precedenceOf(left.operator) < precedenceOf(operator)) {
    return { ...left, right: join(operator, left.right, right, offset) };
  }
  return { type: 'operation', operator, left, right, offset };
}

function constant(text: string): Expression {
  if (text === 'null') return { type: 'constant', value: null };
  if (text === 'true' || text === 'false') return { type: 'constant', value: text === 'true' };
  return { type: 'constant', value: /[.eE]/.test(text) ? decimal(Number(text)) : integer(BigInt(text)) };
}

/** The variable that `#evaluate` puts in the place of data. */
export function dataReference(name: string, offset: number): Reference {
  return { type: 'reference', name, steps: [], quiet: false, text: name, offset };
}

/** Single-quoted strings are not interpolated, except for the data placeholders of `#evaluate`. */
function uninterpolated(content: string, offset: number): Statement[] {
  return content.split(new RegExp(`(${DATA_NAME.source})`)).map((text, index): Statement => {
    if (index % 2 === 0) return { type: 'text', text };
    return { type: 'print', reference: dataReference(text, offset), backslashes: 0, offset };
  });
}

/** Converts the tree of one reference or expression. */
class TreeBuilder {
  #used = 0;

  constructor(
    private readonly tokens: Token[],
    private readonly cursor: Cursor,
    private readonly scanStatements: ScanStatements,
  ) {}

  build(node: Parsed): Expression {
    switch (node.type) {
      case 'references':
        return node.args === undefined ? this.#reference(node) : this.#standIn(node);
      case 'string':
        return this.#string(node);
      case 'decimal':
        return { type: 'constant', value: decimal(Number(node.value)) };
      case 'integer':
      case 'bool':
        return constant(String(node.value));
      case 'array':
        return node.isRange ? this.#range(node.value) : { type: 'list', items: this.#items(node.value) };
      case 'math': {
        const first = this.build(node.expression[0]);
        if (node.operator === 'not') return { type: 'not', operand: first };
        if (node.operator === 'parenthesis') return { type: 'group', operand: first };
        return join(node.operator, first, this.build(node.expression[1]), (this.tokens[0] as Token).offset);
      }
    }
  }

  /** The next token of a kind, or the next that opens a kind of bracket. */
  #next(wanted: Token['kind'] | 'index' | 'range'): Token {
    for (;;) {
      const token = this.tokens[this.#used++] as Token;
      if ((token.kind === 'open' ? token.bracket?.kind : token.kind) === wanted) return token;
    }
  }

  #items(nodes: Arguments): Expression[] {
    return (nodes || []).map((node) => this.build(node));
  }

  #reference({ id, leader, path = [] }: ParsedReference): Reference {
    const { offset, end } = this.#next('reference');
    const steps = path.map((step) => this.#step(step));
    const text = this.cursor.slice(offset, end);
    return { type: 'reference', name: originalName(id), steps, quiet: leader === '$!', text, offset };
  }

  #step(step: ParsedStep): ReferenceStep {
    const offset = this.#next(step.type === 'index' ? 'index' : 'member').offset + 1;
    if (step.type === 'index') return { type: 'index', key: this.build(step.id), offset };
    const name = originalName(step.id);
    if (step.type === 'property') return { type: 'property', name, offset };
    return { type: 'method', name, args: this.#items(step.args), offset };
  }

  #range(ends: (Parsed | RangeEnd)[]): Expression {
    const { offset } = this.#next('range');
    const built = ends.map((end) => (typeof end === 'object' ? this.build(end) : constant(String(end))));
    const [first, last] = built as [Expression, Expression];
    return { type: 'range', first, last, offset };
  }

  #string({ value, isEval }: ParsedString): Expression {
    const { cursor } = this;
    const { offset, bracket } = this.#next('string');
    const content = originalString(value);
    if (!isEval) return { type: 'string', body: uninterpolated(content, offset), offset };
    const decoded = content.replace(/\\u([\da-fA-F]{4})/g, (_escape, hex: string) =>
      String.fromCharCode(parseInt(hex, 16)),
    );
    const inside = new Cursor(cursor.scan, decoded, offset + 1);
    const body = inside.nested(() => this.scanStatements(inside), (bracket?.depth ?? 0) + 1);
    return { type: 'string', body, offset };
  }

  /** A call that `respell` wrote in the place of something that velocityjs cannot read. */
  #standIn(call: ParsedReference): Expression {
    const args = [call, ...(call.path ?? [])].flatMap((part) => ('args' in part && part.args) || []);
    switch (call.id as StandIn) {
      case 'literal':
        return constant((args[0] as ParsedString).value);
      case 'data':
        return dataReference((args[0] as ParsedString).value, this.#next('data').offset);
      case 'range':
        return this.#range(args);
      case 'list':
        return { type: 'list', items: this.#items(args) };
      case 'map': {
        const items = this.#items(args);
        const keys = items.filter((_item, index) => index % 2 === 0);
        return { type: 'map', entries: keys.map((key, index) => [key, items[2 * index + 1] as Expression]) };
      }
    }
  }
}

/** Reads the reference or expression at a cursor. */
export class ExpressionParser {
  constructor(
    private readonly cursor: Cursor,
    private readonly scanStatements: ScanStatements,
  ) {}

  expression(): Expression {
    return this.#parse(readTokens(this.cursor, true));
  }

  /** A reference or a literal, with no operators. */
  term(): Expression {
    return this.#parse(readTokens(this.cursor, false));
  }

  reference(): Reference {
    this.cursor.skipSpace();
    if (!this.cursor.sees(REFERENCE_START)) throw this.cursor.unexpected('a reference such as $name');
    return this.term() as Reference;
  }

  #parse(tokens: Token[]): Expression {
    const tree = parsedTexts.memo(respell(tokens, this.cursor));
    return new TreeBuilder(tokens, this.cursor, this.scanStatements).build(tree);
  }
}
