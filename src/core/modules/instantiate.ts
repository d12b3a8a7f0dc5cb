/** A constructor function from before `class` shows itself by the methods on its prototype. */
const isClass = (made: { prototype?: object }): boolean =>
  /^class\b/.test(Function.prototype.toString.call(made)) || Object.keys(made.prototype ?? {}).length > 0;

/** What an exported class or factory makes from `args`. Anything else stands for itself. */
export function instantiate(exported: unknown, args: readonly unknown[]): unknown {
  if (typeof exported !== 'function') return exported;
  return isClass(exported) ? Reflect.construct(exported, args) : Reflect.apply(exported, undefined, args);
}
