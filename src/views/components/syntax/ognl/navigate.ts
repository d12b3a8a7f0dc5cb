import { isThenable } from '../../../maybe-promise.js';
import { SiteError } from '../../../../errors/site-error.js';
import { callMethod, readIndex, readProperty, type OnChange } from '../../../../java/values/access.js';
import { admit, isForbiddenName, MISSING } from '../../../../java/values/guard.js';
import { isMapLike } from '../../../../java/values/map-view.js';
import { isTemplateMade, plainScalar, plainValue, templateList } from '../../../../java/values/plain.js';
import { textOf } from '../../../../java/values/text.js';

/** What an expression's first name is looked up in. `get` and `call` give MISSING for a name that is not known. */
export interface Root {
  get(name: string): unknown;
  /** Takes a plain value. Returns whether it could be assigned. */
  set(name: string, value: unknown): boolean;
  call(name: string, args: unknown[]): unknown;
  readonly self: unknown;
  /** Property values that compiled code may read without `get`. With `directNames`, only those marked `declared`. */
  readonly values?: Readonly<Record<string, unknown>>;
  /** Whether a name is a field of `self` or a declared property, if it is sure to be either. */
  readonly directNames?: Readonly<Record<string, 'field' | 'declared' | undefined>>;
  /** Called when an expression changes another object, or reads what may change with no file changing. */
  noteChange(): void;
}

/** The key under which an object, as in `#this.name` or `page.name`, holds the root that resolves its properties. */
export const ROOT = Symbol('root');

export function rootBehind(value: unknown): Root | undefined {
  const isSelf = typeof value === 'object' && value !== null && Object.hasOwn(value, ROOT);
  return isSelf ? (value as { [ROOT]: Root })[ROOT] : undefined;
}

export const rootAnswering = (target: unknown, name: string): Root | undefined =>
  isForbiddenName(name) ? undefined : rootBehind(target);

/** Properties that stand for a collection's methods. */
const PSEUDO_PROPERTIES = new Map([
  ['keys', 'keySet'],
  ...['size', 'length', 'isEmpty', 'keySet', 'values', 'iterator', 'next', 'hasNext'].map(
    (name) => [name, name] as const,
  ),
]);

/** A value that has passed the access guard, or a native promise of one. */
export function arrived(value: unknown): unknown {
  return isThenable(value) ? Promise.resolve(value).then(admit) : admit(value);
}

export const changesOf =
  (root: Root): OnChange =>
  (target) => {
    if (!isTemplateMade(target)) root.noteChange();
  };

export function throughNull(owner: string, what: string): SiteError {
  return new SiteError('null-in-expression', `${owner} is null, so it has no ${what}`, {
    hint: `Test it first: ${owner} == null ? … : …`,
  });
}

export function namedValue(root: Root, name: string): unknown {
  const value = isForbiddenName(name) ? MISSING : root.get(name);
  if (value !== MISSING) return arrived(value);
  throw new SiteError('unknown-property', `there is no property "${name}"`, {
    hint: 'Declare it in the specification or the class, or put it in the context. Text needs quotes around it.',
  });
}

export function rootResult(root: Root, name: string, values: readonly unknown[]): unknown {
  const args = values.map((value) => plainValue(value));
  const result = isForbiddenName(name) ? MISSING : root.call(name, args);
  if (result === MISSING) throw new SiteError('unknown-method', `there is no method ${name}()`);
  return arrived(result);
}

export function propertyOf(target: unknown, name: string, owner: string): unknown {
  if (target === null) throw throughNull(owner, `property "${name}"`);
  let value = readProperty(target, name);
  if (value === MISSING) {
    const [root, method] = [rootAnswering(target, name), PSEUDO_PROPERTIES.get(name)];
    if (root) value = root.get(name);
    else if (method) value = callMethod(target, method, []);
  }
  if (value !== MISSING) return arrived(value);
  if (isMapLike(target)) return null;
  throw new SiteError('unknown-property', `${owner} has no property "${name}"`);
}

export function itemOf(target: unknown, key: unknown, owner: string): unknown {
  if (target === null) throw throughNull(owner, `item [${textOf(key)}]`);
  const name = plainScalar(key);
  if (typeof name === 'string' && !isMapLike(target)) return propertyOf(target, name, owner);
  const value = readIndex(target, name);
  if (value !== MISSING) return arrived(value);
  throw new SiteError('unknown-property', `${owner} has no item [${textOf(key)}]`);
}

/** `[^]`, `[|]` and `[$]` are a list's first, middle and last item, and null if it has none. `[*]` is a copy. */
export function subscriptOf(target: unknown, symbol: string, owner: string): unknown {
  if (target === null) throw throughNull(owner, `item [${symbol}]`);
  if (!Array.isArray(target)) throw new SiteError('unknown-property', `${owner} is no list, so it has no [${symbol}]`);
  const list: unknown[] = target;
  if (symbol === '*') return templateList([...list]);
  return arrived(list.at(symbol === '^' ? 0 : symbol === '$' ? -1 : list.length >> 1));
}

export function resultOf(target: unknown, name: string, args: unknown[], owner: string, root: Root): unknown {
  if (target === null) throw throughNull(owner, `method ${name}()`);
  const value = callMethod(target, name, args, changesOf(root));
  if (value !== MISSING) return arrived(value);
  const behind = rootAnswering(target, name);
  const rare = behind ? behind.call(name, args) : MISSING;
  if (rare !== MISSING) return arrived(rare);
  throw new SiteError('unknown-method', `${owner} has no method ${name}() that takes these arguments`);
}
