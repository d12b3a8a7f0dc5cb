import { andThen, type MaybePromise } from '../../../maybe-promise.js';
import { compileRead } from './compile-read.js';
import type { Root } from './navigate.js';
import { isTruthy } from './operators.js';
import type { Node } from './tree.js';

/** A part of the text that an expression joins together. */
export interface Piece {
  readonly value: unknown;
  /** It is a literal in the expression. */
  readonly isTrusted: boolean;
  /** The property name, if the piece is a single name. */
  readonly name?: string;
}

export type PieceReader = (root: Root) => MaybePromise<readonly Piece[]>;

/** Whether it is sure to give a string, so that a `+` beside it joins and does not add. */
function isText(node: Node): boolean {
  if (node.kind === 'binary') {
    const { operator, left, right } = node;
    return operator === '+' && (isText(left) || isText(right) || (left.kind === 'char') !== (right.kind === 'char'));
  }
  if (node.kind === 'choice') return isText(node.ifTrue) && isText(node.ifFalse);
  return node.kind === 'literal' && typeof node.value === 'string';
}

/** Reads `'width: ' + size + 'px'` as three pieces, so that only `size` need be escaped. */
export function compilePieces(node: Node): PieceReader {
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
