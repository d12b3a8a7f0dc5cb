import type { SiteFile } from '../files/site-file.js';
import { SiteError } from '../errors/site-error.js';
import type { ModuleExports } from './module-loader.js';

/** Describes a kind of module, for error messages. */
export interface ModuleRole {
  readonly code: string;
  /** Such as `an action`. */
  readonly name: string;
  /** A function of that kind, to show in a hint. */
  readonly example: string;
}

/** Returns the default export, which must be a function. Its signature cannot be checked. */
export function defaultFunction(
  { default: exported }: ModuleExports,
  file: SiteFile,
  role: ModuleRole,
): (...args: unknown[]) => unknown {
  if (typeof exported === 'function') return exported as (...args: unknown[]) => unknown;
  throw new SiteError(role.code, `the default export of ${role.name} must be a function`, {
    place: file.start(),
    hint: `Write: export default ${role.example};`,
  });
}

/** `example` is given for a kind whose default export must be a function. */
export function missingDefaultExport(file: SiteFile, kind: string, example?: string): SiteError {
  const code = kind === 'class' ? 'class-not-exported' : `not-a${kind === 'action' ? 'n' : ''}-${kind}`;
  return new SiteError(code, `this ${kind} has no default export${example ? ', which must be a function' : ''}`, {
    place: file.start(),
    hint: `Write: export default ${example ? `${example};` : '…'}`,
  });
}

/** An ES5 constructor function is recognised by the methods on its prototype. */
const isClass = (made: { prototype?: object }): boolean =>
  /^class\b/.test(Function.prototype.toString.call(made)) || Object.keys(made.prototype ?? {}).length > 0;

/** Constructs a class or calls a factory with `args`. Any other value is returned unchanged. */
export function instantiate(exported: unknown, args: readonly unknown[]): unknown {
  if (typeof exported !== 'function') return exported;
  return isClass(exported) ? Reflect.construct(exported, args) : Reflect.apply(exported, undefined, args);
}
