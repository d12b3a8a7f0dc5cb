/** The answer when a value has no such property or method, as opposed to one that is null. */
export const MISSING = Symbol('missing');

const INTERNAL_NAME = /^__.*__$/;
// Held here, since reading the global `process` calls a getter.
const [theGlobal, theProcess, environment] = [globalThis, process, process.env];

export function isForbiddenName(name: string): boolean {
  return name === 'constructor' || name === 'prototype' || (name.startsWith('__') && INTERNAL_NAME.test(name));
}

/** Every value passes here on its way into a template; what a template must not hold becomes null. */
export function admit(value: unknown): unknown {
  if (typeof value === 'object') {
    return value === theGlobal || value === theProcess || value === environment ? null : value;
  }
  return value === undefined || typeof value === 'function' || typeof value === 'symbol' ? null : value;
}

/** Whether compiled code may read `name` straight off an object literal: only its own data could answer. */
export function isOrdinaryName(name: string): boolean {
  return !isForbiddenName(name) && !(name in Object.prototype);
}

/** The code that reads an ordinary name straight off `t`, and gives undefined unless that is an object literal. */
export const peekCode = (name: string): string =>
  `t!==null&&t.constructor===Object?t[${JSON.stringify(name)}]:undefined`;

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}
