import { SiteError } from '../../../core/site-error.js';
import { spellingsOf } from '../../../core/values/members.js';
import { plainScalar } from '../../../core/values/plain.js';
import { rootBehind, standFor } from '../syntax/ognl/navigate.js';
import { builtInNamesOf, builtInOf, METHODS } from './built-ins.js';
import type { Component } from './component.js';

/** The component behind a value such as `components.note`. */
export const componentOf = (value: unknown): Component | undefined => rootBehind(value) as Component | undefined;

/** Not a plain object, on which an unknown name would be null rather than an error. */
class WithoutClass {}

function define(self: object, name: string, get: () => unknown, set: (value: unknown) => boolean): void {
  Object.defineProperty(self, name, {
    configurable: true,
    get,
    set(value: unknown) {
      if (!set(value)) throw new SiteError('property-not-writable', `the property "${name}" cannot be assigned to`);
    },
  });
}

/** For a name that only the use of a template with no specification has brought about. */
export function exposeOn(self: object, component: Component, name: string): void {
  const { container, bindings, run } = component;
  const attribute = bindings.named(name);
  if (name in self) return;
  define(
    self,
    name,
    () => (attribute && container ? attribute.read(container) : component.values.get(name)),
    (value) => {
      if (attribute && container) run.awaitLater(attribute.write?.(container, value));
      else component.values.set(name, value ?? null);
      return !attribute || !container || attribute.write !== undefined;
    },
  );
}

export function createSelf(component: Component): object {
  const { definition, run, bindings } = component;
  const { classFile, catalog, members, framework } = definition;
  if (classFile) run.visit.reads.volatile(`the class ${classFile.name}`);
  const self = (classFile ? catalog.instantiate(classFile) : new WithoutClass()) as Record<string, unknown>;
  standFor(self, component);
  const inherited = Object.getPrototypeOf(self) as object;
  // A field that is only declared, as in `title!: string`, is there too, holding undefined.
  const isFree = (name: string): boolean => !(name in inherited) && self[name] === undefined;
  const informalNames = definition.isBare ? bindings.informals.keys() : [];

  for (const name of builtInNamesOf(component)) {
    if (members.has(name) || !isFree(name)) continue;
    const get = (): unknown => builtInOf(component, name)?.(component);
    // The class may use such a name, as in `id?: number`, for a field of its own.
    define(self, name, get, (value) => Reflect.defineProperty(self, name, { value, writable: true }));
  }
  for (const [name, member] of members) {
    if (name in inherited) continue;
    if (!(spellingsOf(name).setter in self)) (component.namesLeftByClass ??= new Set()).add(name);
    if (Object.hasOwn(self, name)) (component.fieldValues ??= new Map()).set(name, self[name]);
    const set = (value: unknown): boolean => {
      run.awaitLater(member.set?.(component, value));
      return member.set !== undefined;
    };
    define(self, name, () => (classFile ? plainScalar(member.get(component)) : member.get(component)), set);
  }
  for (const name of informalNames) {
    if (Object.getOwnPropertyDescriptor(self, name)?.writable) delete self[name];
    exposeOn(self, component, name);
  }
  for (const name of component.values.keys()) if (typeof name === 'string') exposeOn(self, component, name);
  for (const [name, method] of Object.entries({ ...METHODS, ...framework?.methods })) {
    if (name in self) continue;
    Object.defineProperty(self, name, { value: (...args: unknown[]) => method(component, ...args) });
  }
  return self;
}
