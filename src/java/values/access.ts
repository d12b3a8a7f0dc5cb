/*
 * All template access to values goes through here. Each function returns MISSING when there is no such member,
 * and null for null or undefined. The result may be a promise: await it, then pass the value to `admit`.
 *
 * A host method that returns undefined has returned null, so Velocity prints the reference. To print nothing, as
 * Java's void does, return VOID (the empty string). Undefined from a method named set…, add…, remove… or clear… is
 * treated as VOID automatically.
 */
import { listMethods, mapMethods, setMethods } from './collection-methods.js';
import { admit, isForbiddenName, isPlainObject, MISSING } from './guard.js';
import { asJavaIterator } from './iteration.js';
import { callLocaleMethod, JavaLocale } from './java-locale.js';
import { hasKey, isMapLike, putValue, valueAt } from './map-view.js';
import { fieldOf, hasMember, methodOf, spellingsOf, type Method } from './members.js';
import { VOID } from './method-table.js';
import { isNumeric } from './numbers.js';
import { plainScalar, plainValue } from './plain.js';
import { booleanMethods, dateMethods, numberMethods, objectMethods } from './scalar-methods.js';
import { stringMethods } from './string-methods.js';

/** Called with each object before it is mutated. */
export type OnChange = (target: unknown) => void;

/** Marks an object whose `get(name)` takes precedence over a getter method of the same name. */
export const KEYS_FIRST = Symbol('keys first');

const VOID_METHOD = /^(?:set|add|remove|clear)(?![a-z])/;
const ACCESSOR = /^(get|is|set)([A-Z].*)$/;

const admitted = (value: unknown): unknown => (value === MISSING ? value : admit(value));

/** Markup and boxed numbers are implemented as objects, but expose no members to templates. */
function hasMembers(target: unknown): target is object {
  return typeof target === 'object' && target !== null && plainScalar(target) === target;
}

function invoke(target: object, method: Method, args: readonly unknown[]): unknown {
  return method.apply(
    target,
    args.map((value) => plainValue(value)),
  );
}

function callJavaMethod(target: unknown, name: string, args: readonly unknown[], onChange?: OnChange): unknown {
  if (isNumeric(target)) return numberMethods.call(target, name, args);
  const value = plainScalar(target);
  if (typeof value === 'string') {
    const result = stringMethods.call(value, name, args);
    return result === MISSING ? callLocaleMethod(value, name, args) : result;
  }
  if (typeof value === 'boolean') return booleanMethods.call(value, name, args);
  if (Array.isArray(value)) return listMethods.call(value, name, args, onChange);
  if (isMapLike(value)) return mapMethods.call(value, name, args, onChange);
  if (value instanceof Set) return setMethods.call(value, name, args, onChange);
  return value instanceof Date ? dateMethods.call(value, name, args, onChange) : MISSING;
}

/** A field in either spelling, or the result of its `get…()` or `is…()` method. */
function readBeanProperty(target: object, name: string): unknown {
  const exact = fieldOf(target, name);
  if (exact !== MISSING) return exact;
  const { flipped, getter, predicate } = spellingsOf(name);
  const other = fieldOf(target, flipped);
  if (other !== MISSING) return other;
  const method = methodOf(target, getter) ?? methodOf(target, predicate);
  if (!method) return MISSING;
  return (KEYS_FIRST in target ? methodOf(target, 'get')?.call(target, name) : undefined) ?? method.call(target);
}

export function readProperty(target: unknown, name: string): unknown {
  if (hasMembers(target)) {
    if (target instanceof Map && target.has(name)) return valueAt(target, name);
    const value = readBeanProperty(target, name);
    if (value !== MISSING) return admit(value);
    const get = isForbiddenName(name) ? undefined : methodOf(target, 'get');
    if (get) return admit(get.call(target, name));
    // On a map every name is a key, even `empty`.
    if (isMapLike(target)) return MISSING;
  }
  const { getter, predicate } = spellingsOf(name);
  const value = callJavaMethod(target, getter, []);
  return admitted(value === MISSING ? callJavaMethod(target, predicate, []) : value);
}

/** Returns false if the property is not writable. */
export function writeProperty(target: unknown, name: string, value: unknown, onChange?: OnChange): boolean {
  if (!hasMembers(target) || (isForbiddenName(name) && !(target instanceof Map))) return false;
  onChange?.(target);
  if (writeBeanProperty(target, name, value)) return true;
  const put = methodOf(target, 'put');
  if (put) invoke(target, put, [name, value]);
  else if (isMapLike(target)) putValue(target, name, value);
  else return callJavaMethod(target, spellingsOf(name).setter, [value]) !== MISSING;
  return true;
}

function writeBeanProperty(target: object, name: string, value: unknown): boolean {
  const { flipped, setter } = spellingsOf(name);
  const method = methodOf(target, setter);
  if (method) {
    invoke(target, method, [value]);
    return true;
  }
  const field = [name, flipped].find((spelling) => fieldOf(target, spelling) !== MISSING);
  if (field === undefined || (Array.isArray(target) && field === 'length')) return false;
  return Reflect.set(target, field, plainValue(value));
}

export function callMethod(target: unknown, name: string, args: readonly unknown[], onChange?: OnChange): unknown {
  if (hasMembers(target)) {
    const receiver = name === 'hasNext' || name === 'next' ? (asJavaIterator(target) ?? target) : target;
    const method = methodOf(receiver, name);
    if (method) {
      const result = invoke(receiver, method, args);
      if (result instanceof JavaLocale) return result.toString();
      return result === undefined && VOID_METHOD.test(name) ? VOID : admit(result);
    }
  }
  let result = callJavaMethod(target, name, args, onChange);
  if (result === MISSING) result = objectMethods.call(target, name, args);
  if (result === MISSING && hasMembers(target)) result = callAccessor(target, name, args, onChange);
  return admitted(result);
}

/** `getPath()`, `setPath(…)` and `get("path")` on an object that only has a field `path`. */
function callAccessor(target: object, name: string, args: readonly unknown[], onChange?: OnChange): unknown {
  const key = plainScalar(args[0]);
  if (name === 'get' && args.length === 1 && typeof key === 'string') return readBeanProperty(target, key);
  const [, verb, property] = ACCESSOR.exec(name) ?? [];
  if (property === undefined) return args.length === 0 && /^has[A-Z]/.test(name) ? fieldOf(target, name) : MISSING;
  if (verb === 'set') return args.length === 1 && writeProperty(target, property, args[0], onChange) ? VOID : MISSING;
  if (args.length > 0) return MISSING;
  if (verb === 'is' && hasMember(target, name)) return fieldOf(target, name);
  const { flipped } = spellingsOf(property);
  return target instanceof Map && hasKey(target, flipped)
    ? valueAt(target, flipped)
    : readBeanProperty(target, flipped);
}

/** A negative index counts from the end. */
function positionIn(list: readonly unknown[], key: unknown): unknown {
  return typeof key === 'number' && key < 0 ? key + list.length : key;
}

export function readIndex(target: unknown, key: unknown): unknown {
  return callMethod(target, 'get', [Array.isArray(target) ? positionIn(target, key) : key]);
}

/** Returns false if the index is not writable. */
export function writeIndex(target: unknown, key: unknown, value: unknown, onChange?: OnChange): boolean {
  if (Array.isArray(target)) return callMethod(target, 'set', [positionIn(target, key), value], onChange) !== MISSING;
  if (target instanceof Map || isPlainObject(target))
    return callMethod(target, 'put', [key, value], onChange) !== MISSING;
  const name = plainScalar(key);
  return typeof name === 'string' && writeProperty(target, name, value, onChange);
}
