import { compileFunction } from 'node:vm';
import { SiteError } from '../../../../errors/site-error.js';
import { writeIndex, writeProperty } from '../../../../java/values/access.js';
import { admit, isForbiddenName, isOrdinaryName, peekCode } from '../../../../java/values/guard.js';
import { plainScalar, plainValue, templateList, TemplateMap } from '../../../../java/values/plain.js';
import { andThen, type MaybePromise } from '../../../maybe-promise.js';
import {
  arrived,
  changesOf,
  itemOf,
  namedValue,
  propertyOf,
  resultOf,
  rootAnswering,
  rootResult,
  subscriptOf,
  throughNull,
  type Root,
} from './navigate.js';
import { BINARY, Char, isTruthy, UNARY } from './operators.js';
import type { Link, OgnlNode } from './tree.js';

/** A JavaScript expression. It may use `root`, and `v` as a scratch variable. */
interface Code {
  readonly text: string;
  /** It may give a native promise. */
  readonly mayWait: boolean;
}

/**
 * Builds the functions for one expression. Closures that all expressions share would be simpler, but V8 can inline
 * nothing through them. No text of the expression enters the code, except as a JSON string.
 */
class Generator {
  readonly #constants: unknown[] = [];
  readonly #functions: string[] = [];

  /** The name by which the code reaches a value. */
  constant(value: unknown): string {
    const known = this.#constants.findIndex((each) => Object.is(each, value));
    return `c${known >= 0 ? known : this.#constants.push(value) - 1}`;
  }

  /** A call of one of our own functions. */
  call(callee: (...args: never[]) => unknown, ...args: string[]): string {
    return `${this.constant(callee)}(${args.join(',')})`;
  }

  /** Declares a function of `root` and these parameters, and gives its name. */
  declare(result: string, ...parameters: string[]): string {
    const name = `f${this.#functions.length}`;
    this.#functions.push(`${name}=(${['root', ...parameters].join(',')})=>{let v;return ${result}}`);
    return name;
  }

  /** Evaluates `operand`, waits if it has to, and goes on with `next`, which finds the value in `t`. */
  after(operand: Code, next: string, mayWait = true): Code {
    return this.#continue(operand, this.declare(next, 't'), 'root', mayWait);
  }

  /** Like `after`, for two operands in order. `next` finds them in `a` and `t`. */
  afterBoth(first: Code, second: Code, next: string, mayWait = true): Code {
    const rest = this.#continue(second, this.declare(next, 'a', 't'), 'root,t', mayWait);
    return this.after(first, rest.text, rest.mayWait);
  }

  /** The function of `root` that evaluates `code`. */
  finish<Result>(code: Code): Result {
    const main = this.declare(code.text);
    const constants = this.#constants.map((_value, index) => `c${index}=constants[${index}]`);
    const source = `"use strict";const ${[...constants, ...this.#functions].join(',\n')};return ${main}`;
    return (compileFunction(source, ['constants']) as (constants: unknown[]) => Result)(this.#constants);
  }

  #continue(operand: Code, next: string, args: string, mayWait: boolean): Code {
    // A function of its own keeps the code of a long sum from nesting too deeply to parse.
    const value = operand.text.length > 200 ? `${this.declare(operand.text)}(root)` : operand.text;
    if (!operand.mayWait) return { text: `${next}(${args},${value})`, mayWait };
    const text = `((v=${value}) instanceof Promise?v.then(${next}.bind(undefined,${args})):${next}(${args},v))`;
    return { text, mayWait: true };
  }
}

/** Gives a value, or a native promise of one. */
export type OgnlReader = (root: Root) => unknown;

const settled = (text: string): Code => ({ text, mayWait: false });
const awaited = (text: string): Code => ({ text, mayWait: true });

/** Tries a direct read first, and falls back on the full look-up if that gives undefined, a function or a symbol. */
const fastOr = (fast: string, general: string, out: Generator): string =>
  `(typeof(v=${fast})==="string"||typeof v==="number"||typeof v==="boolean"?v:` +
  `typeof v==="object"?${out.call(arrived, 'v')}:${general})`;

/** Evaluates in order, awaiting each value before the next. */
function readAll(readers: readonly OgnlReader[], root: Root, values: unknown[] = []): unknown[] | Promise<unknown[]> {
  while (values.length < readers.length) {
    const value = (readers[values.length] as OgnlReader)(root);
    if (value instanceof Promise) return value.then((item: unknown) => readAll(readers, root, [...values, item]));
    values.push(value);
  }
  return values;
}

/** An array of the nodes' values. */
function listCode(nodes: readonly OgnlNode[], out: Generator): Code {
  const items = nodes.map((node) => codeOf(node, out));
  if (!items.some(({ mayWait }) => mayWait)) return settled(`[${items.map(({ text }) => text).join(',')}]`);
  return awaited(out.call(readAll, `[${items.map(({ text }) => out.declare(text)).join(',')}]`, 'root'));
}

/** `entries` holds the keys, and then the values. */
function mapOf(entries: readonly unknown[]): TemplateMap {
  const size = entries.length / 2;
  return new TemplateMap(entries.slice(0, size).map((key, index) => [plainScalar(key), entries[size + index]]));
}

function nameCode(name: string, out: Generator): string {
  const key = JSON.stringify(name);
  const general = out.call(namedValue, 'root', key);
  if (isForbiddenName(name)) return general;
  const isDeclared = `root.directNames===undefined||(v=root.directNames[${key}])==="declared"`;
  return fastOr(`${isDeclared}?root.values?.[${key}]:v==="field"?root.self[${key}]:undefined`, general, out);
}

function propertyCode(name: string, owner: string, out: Generator): string {
  const general = out.call(propertyOf, 't', JSON.stringify(name), JSON.stringify(owner));
  return isOrdinaryName(name) ? fastOr(peekCode(name), general, out) : general;
}

function linkCode(target: Code, link: Link, out: Generator): Code {
  const owner = JSON.stringify(link.owner);
  switch (link.kind) {
    case 'property':
      return out.after(target, propertyCode(link.name, link.owner, out));
    case 'subscript':
      return out.after(target, out.call(subscriptOf, 't', JSON.stringify(link.symbol), owner));
    case 'index':
      return out.afterBoth(target, codeOf(link.key, out), out.call(itemOf, 'a', 't', owner));
    case 'method': {
      const result = out.call(resultOf, 'a', JSON.stringify(link.name), 't', owner, 'root');
      return out.afterBoth(target, listCode(link.args, out), result);
    }
  }
}

/** Only operators distinguish a char from a string. */
const operandCode = (node: OgnlNode, out: Generator): Code =>
  node.kind === 'char' ? settled(out.constant(new Char(node.value))) : codeOf(node, out);

function choiceCode(test: Code, ifTrue: Code, ifFalse: Code, out: Generator): Code {
  const chosen = `${out.call(isTruthy, 't')}?${ifTrue.text}:${ifFalse.text}`;
  return out.after(test, chosen, ifTrue.mayWait || ifFalse.mayWait);
}

function binaryCode(operator: string, left: OgnlNode, right: OgnlNode, out: Generator): Code {
  const apply = BINARY[operator];
  if (apply) return out.afterBoth(operandCode(left, out), operandCode(right, out), out.call(apply, 'a', 't'), false);
  const [first, same, second] = [codeOf(left, out), settled('t'), codeOf(right, out)];
  return operator === '||' ? choiceCode(first, same, second, out) : choiceCode(first, second, same, out);
}

function codeOf(node: OgnlNode, out: Generator): Code {
  switch (node.kind) {
    case 'literal':
    case 'char':
      return settled(out.constant(node.value));
    case 'self':
      return awaited(out.call(admit, 'root.self'));
    case 'name':
      return awaited(nameCode(node.name, out));
    case 'call':
      return out.after(listCode(node.args, out), out.call(rootResult, 'root', JSON.stringify(node.name), 't'));
    case 'static':
      return out.after(listCode(node.args, out), out.call(node.invoke, 't', 'root'));
    case 'chain':
      return node.links.reduce((target, link) => linkCode(target, link, out), codeOf(node.head, out));
    case 'list':
      return out.after(listCode(node.items, out), out.call(templateList, 't'), false);
    case 'map':
      return out.after(listCode([...node.keys, ...node.values], out), out.call(mapOf, 't'), false);
    case 'unary': {
      const apply = UNARY[node.operator] as (operand: unknown) => unknown;
      return out.after(operandCode(node.operand, out), out.call(apply, 't'), false);
    }
    case 'binary':
      return binaryCode(node.operator, node.left, node.right, out);
    case 'choice':
      return choiceCode(codeOf(node.test, out), codeOf(node.ifTrue, out), codeOf(node.ifFalse, out), out);
  }
}

export function compileRead(node: OgnlNode): OgnlReader {
  const out = new Generator();
  return out.finish(codeOf(node, out));
}

/** Returns whether the value could be assigned. */
export type Assigner = (root: Root, value: unknown) => MaybePromise<boolean>;

const refuse: Assigner = () => false;

function compileChain(head: OgnlNode, links: readonly Link[]): Assigner {
  const last = links.at(-1);
  if (!last || last.kind === 'method' || last.kind === 'subscript') return refuse;
  const readTarget = compileRead({ kind: 'chain', head, links: links.slice(0, -1) });
  const readKey = last.kind === 'index' ? compileRead(last.key) : undefined;
  return (root, value) =>
    andThen(readTarget(root), (target) => {
      if (target === null) throw throughNull(last.owner, last.kind === 'index' ? 'items' : `property "${last.name}"`);
      if (last.kind === 'property') {
        if (writeProperty(target, last.name, value, changesOf(root))) return true;
        return rootAnswering(target, last.name)?.set(last.name, plainValue(value)) ?? false;
      }
      return andThen(readKey?.(root), (key) => writeIndex(target, plainScalar(key), value, changesOf(root)));
    });
}

export function compileWrite(node: OgnlNode): Assigner {
  if (node.kind === 'chain') return compileChain(node.head, node.links);
  if (node.kind === 'name' && !isForbiddenName(node.name)) {
    return (root, value) => root.set(node.name, plainValue(value));
  }
  if (node.kind !== 'choice') return refuse;
  const [test, ifTrue, ifFalse] = [compileRead(node.test), compileWrite(node.ifTrue), compileWrite(node.ifFalse)];
  return (root, value) => andThen(test(root), (outcome) => (isTruthy(outcome) ? ifTrue : ifFalse)(root, value));
}

export function notWritable(text: string): SiteError {
  return new SiteError('not-writable', `"${text}" cannot be assigned to`, {
    hint: 'Bind it to a property that is declared in the specification or the class, and that can be set.',
  });
}

/** A part of the text that an expression joins together. */
export interface Piece {
  readonly value: unknown;
  /** It is a literal in the expression. */
  readonly isTrusted: boolean;
  /** The property name, if the piece is a single name. */
  readonly name?: string;
}

export type PieceReader = (root: Root) => MaybePromise<readonly Piece[]>;

/** Whether the node always gives a string, so that a `+` beside it concatenates. */
function isText(node: OgnlNode): boolean {
  if (node.kind === 'binary') {
    const { operator, left, right } = node;
    return operator === '+' && (isText(left) || isText(right) || (left.kind === 'char') !== (right.kind === 'char'));
  }
  if (node.kind === 'choice') return isText(node.ifTrue) && isText(node.ifFalse);
  return node.kind === 'literal' && typeof node.value === 'string';
}

/** Reads `'width: ' + size + 'px'` as three pieces, so that only `size` need be escaped. */
export function compilePieces(node: OgnlNode): PieceReader {
  if (node.kind === 'choice') {
    const [test, ifTrue, ifFalse] = [compileRead(node.test), compilePieces(node.ifTrue), compilePieces(node.ifFalse)];
    return (root) => andThen(test(root), (outcome) => (isTruthy(outcome) ? ifTrue : ifFalse)(root));
  }
  if (node.kind === 'binary' && isText(node)) {
    const [left, right] = [compilePieces(node.left), compilePieces(node.right)];
    return (root) => andThen(left(root), (first) => andThen(right(root), (rest) => [...first, ...rest]));
  }
  const read = compileRead(node);
  const isTrusted = node.kind === 'literal' || node.kind === 'char';
  const name = node.kind === 'name' ? node.name : undefined;
  return (root) => andThen(read(root), (value) => [{ value, isTrusted, name }]);
}
