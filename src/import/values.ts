// Another generator's settings and front matter may hold anything, so each value is read as the type that is wanted.
import { isPlainObject } from '../java/values/guard.js';

export type Fields = Record<string, unknown>;

export const fieldsIn = (value: unknown): Fields => (isPlainObject(value) ? value : {});

export const textIn = (value: unknown): string | undefined =>
  (typeof value === 'string' && value !== '') || typeof value === 'number' ? String(value) : undefined;

export const listIn = (value: unknown): unknown[] => (value === undefined || value === null ? [] : [value].flat());

export const textsIn = (value: unknown): string[] => listIn(value).flatMap((item) => textIn(item) ?? []);

/** The value at a path such as `markup.goldmark`. */
export const settingAt = (value: unknown, path: string): unknown =>
  path.split('.').reduce((found, key) => fieldsIn(found)[key], value);

/** The later wins, at any depth. */
export function merged(under: Fields, over: Fields): Fields {
  const both = Object.entries(over).map(([key, value]): [string, unknown] => [
    key,
    isPlainObject(value) && isPlainObject(under[key]) ? merged(under[key], value) : value,
  ]);
  return { ...under, ...Object.fromEntries(both) };
}

/** With every key in lower case, at any depth. */
export function lowerCased(fields: Fields): Fields {
  const lower = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(lower) : isPlainObject(value) ? lowerCased(value) : value;
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key.toLowerCase(), lower(value)]));
}

/** `Map.groupBy`, which Node 20 lacks. An item with several keys is in the group of each. */
export function groupedBy<T>(items: Iterable<T>, keysOf: (item: T) => string | string[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    for (const key of new Set([keysOf(item)].flat())) if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** Sets a key whatever its letter case was. Undefined removes it. */
export function setField(fields: Fields, name: string, value: unknown): void {
  for (const key of Object.keys(fields))
    if (key.toLowerCase() === name.toLowerCase() && (key !== name || value === undefined)) delete fields[key];
  if (value !== undefined) fields[name] = value;
}
