import { andThen, type MaybePromise } from '../../../maybe-promise.js';
import { SiteError } from '../../../../errors/site-error.js';
import { writeIndex, writeProperty } from '../../../../java/values/access.js';
import { isForbiddenName } from '../../../../java/values/guard.js';
import { plainScalar, plainValue } from '../../../../java/values/plain.js';
import { compileRead } from './compile-read.js';
import { changesOf, rootAnswering, throughNull, type Root } from './navigate.js';
import { isTruthy } from './operators.js';
import type { Node, Link } from './tree.js';

/** Returns whether the value could be assigned. */
export type Assigner = (root: Root, value: unknown) => MaybePromise<boolean>;

const refuse: Assigner = () => false;

function compileChain(head: Node, links: readonly Link[]): Assigner {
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

export function compileWrite(node: Node): Assigner {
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
