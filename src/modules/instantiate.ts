/** An ES5 constructor function is recognised by the methods on its prototype. */
const isClass = (made: { prototype?: object }): boolean =>
  /^class\b/.test(Function.prototype.toString.call(made)) || Object.keys(made.prototype ?? {}).length > 0;

/** Constructs a class or calls a factory with `args`. Any other value is returned unchanged. */
export function instantiate(exported: unknown, args: readonly unknown[]): unknown {
  if (typeof exported !== 'function') return exported;
  return isClass(exported) ? Reflect.construct(exported, args) : Reflect.apply(exported, undefined, args);
}
