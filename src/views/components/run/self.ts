import { memoize } from '../../../lazy/memoize.js';
import { SiteError } from '../../../errors/site-error.js';
import { isForbiddenName } from '../../../java/values/guard.js';
import { spellingsOf } from '../../../java/values/members.js';
import { plainScalar } from '../../../java/values/plain.js';
import { ROOT, rootBehind } from '../syntax/ognl/navigate.js';
import { builtInNamesOf, builtInOf, METHODS } from './built-ins.js';
import type { Component, Definition } from './model.js';

/** The component that stands behind a value such as `components.note`. */
export const componentOf = (value: unknown): Component | undefined => rootBehind(value) as Component | undefined;

/** Not a plain object, on which an unknown name would be null rather than an error. */
class WithoutClass {}

type Self = Record<string, unknown> & { readonly [ROOT]: Component };

/**
 * Every request's instance gets the same accessors, which find its component through `this`. V8 allocates an accessor
 * as long-lived, so a closure over the component would keep each request's garbage until a full collection.
 */
function accessors(
  name: string,
  get: (component: Component) => unknown,
  set: (component: Component, value: unknown) => boolean,
): PropertyDescriptor {
  return {
    configurable: true,
    get(this: Self): unknown {
      return get(this[ROOT]);
    },
    set(this: Self, value: unknown): void {
      if (set(this[ROOT], value)) return;
      throw new SiteError('property-not-writable', `the property "${name}" cannot be assigned to`);
    },
  };
}

const builtInNamed = memoize((name) =>
  accessors(
    name,
    (component) => builtInOf(component, name)?.(component),
    // Assigning to a built-in name, as a class with a field `id` does, replaces the accessor with a plain field.
    ({ self }, value) => Reflect.defineProperty(self, name, { value, writable: true, configurable: true }),
  ),
);

const memberNamed = memoize((name) =>
  accessors(
    name,
    (component) => {
      const { members, classFile } = component.definition;
      const value = members.get(name)?.get(component);
      return classFile ? plainScalar(value) : value;
    },
    (component, value) => {
      const member = component.definition.members.get(name);
      component.run.awaitLater(member?.set?.(component, value));
      return member?.set !== undefined;
    },
  ),
);

const undeclaredNamed = memoize((name) =>
  accessors(
    name,
    ({ container, bindings, values }) => {
      const attribute = bindings.named(name);
      return attribute && container ? attribute.read(container) : values[name];
    },
    ({ container, bindings, values, run }, value) => {
      const attribute = bindings.named(name);
      if (attribute && container) run.awaitLater(attribute.write?.(container, value));
      else values[name] = value ?? null;
      return !attribute || !container || attribute.write !== undefined;
    },
  ),
);

const methodNamed = memoize((name) =>
  accessors(
    name,
    (component) => {
      const method = component.definition.framework?.methods?.[name] ?? METHODS[name];
      return (...args: unknown[]): unknown => method?.(component, ...args);
    },
    () => false,
  ),
);

/** The accessors that all instances of a definition share. */
interface Layer {
  /** Holds the accessors, between an instance and its class's prototype. Defining them on each instance is slow. */
  readonly prototype: object;
  readonly builtIns: ReadonlySet<string>;
  /** The parameters and properties that the class does not override. */
  readonly members: readonly string[];
}

const layers = new WeakMap<Definition, Layer>();

function createLayer(component: Component, inherited: object): Layer {
  const { definition } = component;
  const prototype = Object.create(inherited) as object;
  const define = (names: Iterable<string>, describe: (name: string) => PropertyDescriptor): string[] =>
    [...names].filter((name) => !(name in prototype) && Reflect.defineProperty(prototype, name, describe(name)));
  const members = define(definition.members.keys(), memberNamed);
  const builtIns = new Set(define(builtInNamesOf(component), builtInNamed));
  define(Object.keys({ ...METHODS, ...definition.framework?.methods }), methodNamed);
  const layer = { prototype, builtIns, members };
  layers.set(definition, layer);
  return layer;
}

function markDirect(self: object, { directNames }: Component, name: string, way: 'field' | 'declared'): void {
  if (directNames && !(spellingsOf(name).setter in self)) directNames[name] = way;
}

/** Adds an accessor for an undeclared property of a template that has no specification. */
export function exposeOn(self: object, component: Component, name: string): void {
  if (name in self) return;
  Object.defineProperty(self, name, undeclaredNamed(name));
  if (component.values[name] !== undefined) markDirect(self, component, name, 'declared');
}

export function createSelf(component: Component): object {
  const { definition, run, bindings } = component;
  const { classFile, catalog } = definition;
  if (classFile) run.exchange.dependencies.markUncacheable(`the class ${classFile.name}`);
  const self = (classFile ? catalog.instantiate(classFile) : new WithoutClass()) as Self;
  const layer = layers.get(definition) ?? createLayer(component, Object.getPrototypeOf(self) as object);
  Object.setPrototypeOf(self, layer.prototype);
  Object.defineProperty(self, ROOT, { value: component, configurable: true });

  for (const name of Object.keys(self)) {
    const value = self[name];
    if (typeof value !== 'function' && !isForbiddenName(name)) markDirect(self, component, name, 'field');
    // A field that is only declared, as in `page!: Home`, is there too, holding undefined.
    if (value === undefined && layer.builtIns.has(name)) Object.defineProperty(self, name, builtInNamed(name));
  }
  for (const name of layer.members) {
    markDirect(self, component, name, 'declared');
    if (!Object.hasOwn(self, name)) continue;
    (component.fieldValues ??= new Map()).set(name, self[name]);
    Object.defineProperty(self, name, memberNamed(name));
  }
  for (const name of definition.isBare ? bindings.informals.keys() : []) {
    if (Object.getOwnPropertyDescriptor(self, name)?.writable) delete self[name];
    exposeOn(self, component, name);
  }
  for (const name in component.values) exposeOn(self, component, name);
  return self;
}
