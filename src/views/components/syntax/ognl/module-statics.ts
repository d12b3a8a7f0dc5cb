import type { ModuleExports } from '../../../../modules/module-loader.js';
import { isForbiddenName, isPlainObject } from '../../../../java/values/guard.js';

const isWrittenClass = (value: unknown): value is object =>
  typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value));

/** The class or parent class that declares `name` as static. JavaScript's own classes, such as Object, do not count. */
function declares(type: unknown, name: string): boolean {
  if (!isWrittenClass(type)) return false;
  // Every class has a `name` and a `length`, which are read-only unless it declares them.
  const own = Object.getOwnPropertyDescriptor(type, name);
  const isImplicit = (name === 'name' || name === 'length') && own?.writable === false;
  return (own !== undefined && !isImplicit) || declares(Reflect.getPrototypeOf(type), name);
}

/** The object that has the static member `name`: the module's default export, or else the module itself. */
export function holderOf(exports: ModuleExports, name: string): object | undefined {
  if (isForbiddenName(name) || name === 'default') return undefined;
  const main: unknown = exports.default;
  if (isPlainObject(main) ? Object.hasOwn(main, name) : declares(main, name)) return main as object;
  return Object.hasOwn(exports, name) ? exports : undefined;
}
