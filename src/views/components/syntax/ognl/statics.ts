import { SiteError } from '../../../../errors/site-error.js';
import { didYouMean } from '../../../../errors/suggest.js';
import { isForbiddenName, isPlainObject, MISSING } from '../../../../java/values/guard.js';
import { plainValue } from '../../../../java/values/plain.js';
import type { ModuleExports } from '../../../../modules/module-loader.js';
import { andThen, type MaybePromise } from '../../../maybe-promise.js';
import { CONSTRUCTORS, JAVA_CLASSES, type StaticMethod } from './java-classes.js';
import { arrived } from './navigate.js';
import type { OgnlNode } from './tree.js';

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
function holderOf(exports: ModuleExports, name: string): object | undefined {
  if (isForbiddenName(name) || name === 'default') return undefined;
  const main: unknown = exports.default;
  if (isPlainObject(main) ? Object.hasOwn(main, name) : declares(main, name)) return main as object;
  return Object.hasOwn(exports, name) ? exports : undefined;
}

export interface ClassModule {
  readonly name: string;
  exports(): MaybePromise<ModuleExports>;
}

/** What static references need from the place where an expression is written. */
export interface StaticScope {
  findClass(name: string): ClassModule | undefined;
  /** The language tags of the site. */
  readonly locales: readonly string[];
}

export type Refuse = (code: string, cause: string, hint: string) => SiteError;

function invocation(written: string, method: StaticMethod, args: readonly OgnlNode[]): OgnlNode {
  const invoke: StaticMethod = (values, root) => {
    const result = method(values, root);
    if (result !== MISSING) return result;
    throw new SiteError('unknown-method', `${written}() does not take these arguments`);
  };
  return { kind: 'static', invoke, args };
}

function builtIn(className: string, name: string, args: readonly OgnlNode[] | undefined): OgnlNode | undefined {
  const { constants = {}, methods = {} } = JAVA_CLASSES.get(className) ?? {};
  if (!args) return Object.hasOwn(constants, name) ? { kind: 'literal', value: constants[name] } : undefined;
  const method = Object.hasOwn(methods, name) ? methods[name] : undefined;
  return method && invocation(`@${className}@${name}`, method, args);
}

function fromModule(module: ClassModule, name: string, args: readonly OgnlNode[] | undefined): OgnlNode {
  const use = (exports: ModuleExports, values: readonly unknown[]): unknown => {
    const holder = holderOf(exports, name);
    const member: unknown = holder && Reflect.get(holder, name);
    if (args && typeof member === 'function') {
      return arrived(
        Reflect.apply(
          member,
          holder,
          values.map((value) => plainValue(value)),
        ),
      );
    }
    if (!args && holder && typeof member !== 'function') return arrived(member);
    const [code, kind, example] = args
      ? ['unknown-method', 'method', `${name}() { … }`]
      : ['unknown-property', 'field', `${name} = …`];
    throw new SiteError(code, `${module.name} has no static ${kind} "${name}"`, {
      hint: `Write in its class: static ${example}`,
    });
  };
  const invoke: StaticMethod = (values, root) => {
    // The output cache cannot tell what a site's code reads.
    root.noteChange();
    return andThen(module.exports(), (exports) => use(exports, values));
  };
  return { kind: 'static', invoke, args: args ?? [] };
}

export const USE_THE_CLASS =
  'Work the value out in a property or method of the page or component class, and name that here.';

/** `@className@name`, with `args` if it is a call. */
export function staticNode(
  className: string,
  name: string,
  args: readonly OgnlNode[] | undefined,
  scope: StaticScope | undefined,
  refuse: Refuse,
): OgnlNode {
  if (scope && className === 'java.util.Locale' && name === 'getAvailableLocales' && args?.length === 0) {
    return { kind: 'static', invoke: () => [...scope.locales], args };
  }
  const module = /^javax?\./.test(className) ? undefined : scope?.findClass(className);
  if (module) return fromModule(module, name, args);
  // As in Java, the package java.lang may be left out.
  const fullName = JAVA_CLASSES.has(`java.lang.${className}`) ? `java.lang.${className}` : className;
  const node = builtIn(fullName, name, args);
  if (node) return node;
  const known = JAVA_CLASSES.get(fullName);
  const written = `@${className}@${name}${args ? '()' : ''}`;
  if (known || !scope || /^javax?\./.test(className)) {
    const names = Object.keys((args ? known?.methods : known?.constants) ?? {});
    throw refuse(
      'unsupported-expression',
      `${written} is not available`,
      `${didYouMean(name, names)} ${USE_THE_CLASS}`.trim(),
    );
  }
  const member = args ? `${name}() { … }` : `${name} = …`;
  const hint = `Write ${className.replace(/^.*[.]/, '')}.ts beside this file: export default class { static ${member} }`;
  throw refuse('class-not-found', `the class "${className}" was not found`, hint);
}

/** `new className(args)`. */
export function constructorNode(className: string, args: readonly OgnlNode[], refuse: Refuse): OgnlNode {
  const make = CONSTRUCTORS.get(className.replace(/^java\.util\./, ''));
  if (make) return invocation(`new ${className}`, make, args);
  const hint = `It makes java.util's ${[...CONSTRUCTORS.keys()].join(', ')}. For another class, declare a <bean> or call a static method.`;
  throw refuse('unsupported-expression', `"new" cannot make a ${className}`, hint);
}
