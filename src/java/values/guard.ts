/** Returned when a property or method does not exist, as opposed to being null. */
export const MISSING = Symbol('missing');

const INTERNAL_NAME = /^__.*__$/;
// Cached, since reading the global `process` calls a getter.
const [theGlobal, theProcess, environment] = [globalThis, process, process.env];

export function isForbiddenName(name: string): boolean {
  return name === 'constructor' || name === 'prototype' || (name.startsWith('__') && INTERNAL_NAME.test(name));
}

/** Filters every value that enters a template. Forbidden values, such as `process`, become null. */
export function admit(value: unknown): unknown {
  if (typeof value === 'object') {
    return value === theGlobal || value === theProcess || value === environment ? null : value;
  }
  return value === undefined || typeof value === 'function' || typeof value === 'symbol' ? null : value;
}

/** Whether compiled code may read `name` directly from a plain object, with no risk of reaching an inherited member. */
export function isOrdinaryName(name: string): boolean {
  return !isForbiddenName(name) && !(name in Object.prototype);
}

/** Generates the fast path that reads `name` from `t`; it evaluates to undefined unless `t` is a plain object. */
export const peekCode = (name: string): string =>
  `t!==null&&t.constructor===Object?t[${JSON.stringify(name)}]:undefined`;

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}
