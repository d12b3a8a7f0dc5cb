import { admit, isForbiddenName, isOrdinaryName, peekCode } from '../../../../java/values/guard.js';
import { plainScalar, templateList, TemplateMap } from '../../../../java/values/plain.js';
import { Generator, type Code } from './generator.js';
import { arrived, itemOf, namedValue, propertyOf, resultOf, rootResult, subscriptOf, type Root } from './navigate.js';
import { BINARY, Char, isTruthy, UNARY } from './operators.js';
import type { Node, Link } from './tree.js';

/** Gives a value, or a native promise of one. */
export type Reader = (root: Root) => unknown;

const quoted = (text: string): string => JSON.stringify(text);
const settled = (text: string): Code => ({ text, mayWait: false });
const awaited = (text: string): Code => ({ text, mayWait: true });

/** Tries a fast way to a value first. Undefined, a function or a symbol is left to the general way. */
const fastOr = (fast: string, general: string, out: Generator): string =>
  `(typeof(v=${fast})==="string"||typeof v==="number"||typeof v==="boolean"?v:` +
  `typeof v==="object"?${out.call(arrived, 'v')}:${general})`;

/** Evaluates in order, awaiting each value before the next. */
function readAll(readers: readonly Reader[], root: Root, values: unknown[] = []): unknown[] | Promise<unknown[]> {
  while (values.length < readers.length) {
    const value = (readers[values.length] as Reader)(root);
    if (value instanceof Promise) return value.then((item: unknown) => readAll(readers, root, [...values, item]));
    values.push(value);
  }
  return values;
}

/** An array of the nodes' values. */
function listCode(nodes: readonly Node[], out: Generator): Code {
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
  const key = quoted(name);
  const general = out.call(namedValue, 'root', key);
  if (isForbiddenName(name)) return general;
  const isDeclared = `root.directNames===undefined||(v=root.directNames[${key}])==="declared"`;
  return fastOr(`${isDeclared}?root.values?.[${key}]:v==="field"?root.self[${key}]:undefined`, general, out);
}

function propertyCode(name: string, owner: string, out: Generator): string {
  const general = out.call(propertyOf, 't', quoted(name), quoted(owner));
  return isOrdinaryName(name) ? fastOr(peekCode(name), general, out) : general;
}

function linkCode(target: Code, link: Link, out: Generator): Code {
  const owner = quoted(link.owner);
  switch (link.kind) {
    case 'property':
      return out.after(target, propertyCode(link.name, link.owner, out));
    case 'subscript':
      return out.after(target, out.call(subscriptOf, 't', quoted(link.symbol), owner));
    case 'index':
      return out.afterBoth(target, codeOf(link.key, out), out.call(itemOf, 'a', 't', owner));
    case 'method': {
      const result = out.call(resultOf, 'a', quoted(link.name), 't', owner, 'root');
      return out.afterBoth(target, listCode(link.args, out), result);
    }
  }
}

/** Only operators distinguish a char from a string. */
const operandCode = (node: Node, out: Generator): Code =>
  node.kind === 'char' ? settled(out.constant(new Char(node.value))) : codeOf(node, out);

function choiceCode(test: Code, ifTrue: Code, ifFalse: Code, out: Generator): Code {
  const chosen = `${out.call(isTruthy, 't')}?${ifTrue.text}:${ifFalse.text}`;
  return out.after(test, chosen, ifTrue.mayWait || ifFalse.mayWait);
}

function binaryCode(operator: string, left: Node, right: Node, out: Generator): Code {
  const apply = BINARY[operator];
  if (apply) return out.afterBoth(operandCode(left, out), operandCode(right, out), out.call(apply, 'a', 't'), false);
  const [first, same, second] = [codeOf(left, out), settled('t'), codeOf(right, out)];
  return operator === '||' ? choiceCode(first, same, second, out) : choiceCode(first, second, same, out);
}

function codeOf(node: Node, out: Generator): Code {
  switch (node.kind) {
    case 'literal':
    case 'char':
      return settled(out.constant(node.value));
    case 'self':
      return awaited(out.call(admit, 'root.self'));
    case 'name':
      return awaited(nameCode(node.name, out));
    case 'call':
      return out.after(listCode(node.args, out), out.call(rootResult, 'root', quoted(node.name), 't'));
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

export function compileRead(node: Node): Reader {
  const out = new Generator();
  return out.finish(codeOf(node, out));
}
