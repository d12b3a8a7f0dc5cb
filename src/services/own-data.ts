import { types } from 'node:util';
import { isPlainObject } from '../java/values/guard.js';

const isLeaf = (value: unknown): boolean => types.isDate(value) || types.isRegExp(value) || ArrayBuffer.isView(value);

/** Own enumerable data properties. Accessors are skipped. */
export function ownValues(object: object): [string, unknown][] {
  return Object.entries(Object.getOwnPropertyDescriptors(object))
    .filter(([, descriptor]) => descriptor.enumerable && 'value' in descriptor)
    .map(([name, { value }]) => [name, value]);
}

export function defineValue(object: object, name: string, value: unknown): void {
  Reflect.defineProperty(object, name, { value, writable: true, enumerable: true, configurable: true });
}

/** Whether a value survives session serialization: it contains no function, symbol or class instance. */
export function isStorable(value: unknown, seen = new Set<unknown>()): boolean {
  if (typeof value === 'function' || typeof value === 'symbol') return false;
  if (typeof value !== 'object' || value === null || isLeaf(value) || seen.has(value)) return true;
  seen.add(value);
  if (Array.isArray(value) || value instanceof Set || value instanceof Map) {
    return [...value].every((part) => isStorable(part, seen));
  }
  return isPlainObject(value) && Object.values(value).every((part) => isStorable(part, seen));
}

/** Deep-copies a value. Functions and class instances are shared with the original. */
export function copyValue(value: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  if (isLeaf(value)) return Buffer.isBuffer(value) ? Buffer.from(value) : structuredClone(value);
  const remember = <T>(copy: T): T => (copies.set(value, copy), copy);
  if (Array.isArray(value)) {
    const copy = remember<unknown[]>([]);
    for (const part of value) copy.push(copyValue(part, copies));
  } else if (value instanceof Set) {
    const copy = remember(new Set());
    for (const part of value) copy.add(copyValue(part, copies));
  } else if (value instanceof Map) {
    const copy = remember(new Map());
    for (const [key, part] of value) copy.set(copyValue(key, copies), copyValue(part, copies));
  } else return isPlainObject(value) ? copyObject(value, copies) : value;
  return copies.get(value);
}

/** An object with the same methods and getters, and its own copy of the data. */
export function copyObject(object: object, copies = new Map<unknown, unknown>()): object {
  const copy = Object.create(Reflect.getPrototypeOf(object)) as object;
  copies.set(object, copy);
  for (const name of Reflect.ownKeys(object)) {
    const descriptor = { ...Reflect.getOwnPropertyDescriptor(object, name), configurable: true };
    if ('value' in descriptor)
      Object.assign(descriptor, { value: copyValue(descriptor.value, copies), writable: true });
    Reflect.defineProperty(copy, name, descriptor);
  }
  return copy;
}
