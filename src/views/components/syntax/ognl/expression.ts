import { orElse, type MaybePromise } from '../../../maybe-promise.js';
import { locate } from '../../../../errors/site-error.js';
import type { Place } from '../../../../errors/source.js';
import {
  compilePieces,
  compileRead,
  compileWrite,
  notWritable,
  type Assigner,
  type PieceReader,
  type OgnlReader,
} from './compile.js';
import type { Root } from './navigate.js';
import { parseExpression } from './parse.js';
import type { StaticScope } from './statics.js';
import type { OgnlNode } from './tree.js';

export type { Root };

export interface OgnlExpression {
  /** Whether it always gives the same value. A list or a map does not: each reading makes a new one. */
  readonly isConstant: boolean;
  readonly read: (root: Root) => MaybePromise<unknown>;
  /** Evaluates to pieces that separate the expression's string literals from data. */
  readonly readPieces: PieceReader;
  readonly write: (root: Root, value: unknown) => MaybePromise<void>;
}

function isConstant(node: OgnlNode): boolean {
  if (node.kind === 'unary') return isConstant(node.operand);
  if (node.kind === 'binary') return isConstant(node.left) && isConstant(node.right);
  if (node.kind === 'choice') return [node.test, node.ifTrue, node.ifFalse].every(isConstant);
  return node.kind === 'literal' || node.kind === 'char';
}

/**
 * Compiles OGNL. Whatever goes wrong, now or when it runs, is a SiteError that names `place`.
 * Without a `scope`, it can name none of the site's classes.
 */
export function compileExpression(text: string, place: Place, scope?: StaticScope): OgnlExpression {
  const tree = parseExpression(text, place, scope);
  // Each is compiled on first use, since `check` needs none and a request only some.
  let reader: OgnlReader | undefined;
  let assigner: Assigner | undefined;
  let pieceReader: PieceReader | undefined;
  const fail = (thrown: unknown): never => {
    throw locate(thrown, place, 'expression-failed');
  };
  const confirm = (isWritten: boolean): void => {
    if (!isWritten) throw notWritable(text);
  };
  return {
    isConstant: isConstant(tree),
    // Rendering reads and writes so often that these two do without the closure that `orElse` needs.
    read(root): MaybePromise<unknown> {
      try {
        const value = (reader ??= compileRead(tree))(root);
        return value instanceof Promise ? value.catch(fail) : value;
      } catch (thrown) {
        return fail(thrown);
      }
    },
    readPieces: (root) => orElse(() => (pieceReader ??= compilePieces(tree))(root), fail),
    write(root, value): MaybePromise<void> {
      try {
        const isWritten = (assigner ??= compileWrite(tree))(root, value);
        if (isWritten === true) return undefined;
        return isWritten ? isWritten.then(confirm).catch(fail) : confirm(isWritten);
      } catch (thrown) {
        return fail(thrown);
      }
    },
  };
}
