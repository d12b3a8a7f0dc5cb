import { SiteError } from '../../../errors/site-error.js';
import { writeProperty } from '../../../java/values/access.js';
import { MISSING } from '../../../java/values/guard.js';
import { textOf } from '../../../java/values/text.js';
import { andThen } from '../../maybe-promise.js';
import { findClass } from '../lookup/find-class.js';
import type { Namespace } from '../lookup/namespace.js';
import { coerce } from '../syntax/coercion.js';
import { assign } from './beans.js';
import { requireNamed } from './bindings.js';
import type { Component } from './model.js';
import { visitOf } from './properties.js';

/* Rarely used members of Tapestry's components. They are looked up last, so they never shadow or slow other names. */

/** Tapestry's IBinding, or null for a parameter that is not bound. */
export function bindingView(component: Component, name: string): object | null {
  const binding = component.bindings.named(name);
  if (!binding) return null;
  const readAs = (type: string) => (): unknown =>
    andThen(binding.read(component.container ?? component), (value) => coerce(value, type));
  return {
    getObject: readAs('Object'),
    getString: readAs('String'),
    getBoolean: readAs('boolean'),
    getInt: readAs('int'),
    getDouble: readAs('double'),
    setObject(value: unknown): unknown {
      if (!binding.write)
        throw new SiteError('parameter-not-writable', `the parameter "${name}" is bound to a fixed value`);
      if (component.cache) component.cache[name] = undefined;
      const writing = binding.write(component.container ?? component, value);
      component.run.awaitLater(writing);
      return writing;
    },
  };
}

export function legacyProperty(component: Component, name: string): unknown {
  const { bindings, definition, idPath, run } = component;
  const bound = [...bindings.formal.keys(), ...bindings.informals.keys()];
  if (name === 'bindingNames') return bound;
  if (name === 'bindings') return new Map(bound.map((each) => [each, bindingView(component, each)]));
  if (name === 'extendedId') return idPath ? `${run.pageName}/${idPath}` : run.pageName;
  const parameter = definition.specification.parameters.find((each) => `${each.name}Binding` === name);
  return parameter ? bindingView(component, parameter.name) : MISSING;
}

export function callLegacyMethod(component: Component, name: string, [first, ...rest]: unknown[]): unknown {
  const isMessage = name === 'getString' || name === 'formatString';
  return isMessage ? component.definition.messages.get(String(first), ...rest) : MISSING;
}

type BuiltIn = (component: Component) => unknown;

/** An object with a property for each key, made when it is read. */
function lookUpIn<T>(all: ReadonlyMap<string, T>, valueOf: (entry: T) => unknown): object {
  const table = {};
  for (const [name, entry] of all) Object.defineProperty(table, name, { enumerable: true, get: () => valueOf(entry) });
  return table;
}

function oncePerComponent(make: BuiltIn): BuiltIn {
  const key = Symbol();
  return (component) => (component.values[key] ??= make(component));
}

const extensions = new WeakMap<Namespace, Map<string, Promise<object>>>();

/** One instance serves all requests, until a file changes. */
function extensionOf({ definition: { namespace, catalog }, run }: Component, name: string): Promise<object> {
  run.exchange.dependencies.markUncacheable('an extension');
  const made = extensions.get(namespace) ?? new Map<string, Promise<object>>();
  extensions.set(namespace, made);
  const declared = new Map(namespace.specification.extensions.map((extension) => [extension.name, extension]));
  const { className, settings, place } = requireNamed(declared, name, 'extension');
  const make = async (): Promise<object> => {
    const file = findClass(className, namespace);
    if (!file) throw new SiteError('class-not-found', `the class "${className}" was not found`, { place });
    await catalog.loadModule(file);
    const extension = catalog.instantiate(file);
    for (const [key, value] of settings) {
      const isNoNumber = typeof Reflect.get(extension, key) === 'number' && Number.isNaN(Number(value));
      if (!isNoNumber) assign(extension, { name: key, place }, value);
      else if (!writeProperty(extension, key, value)) Reflect.set(extension, key, value);
    }
    return extension;
  };
  const extension = made.get(name) ?? make();
  made.set(name, extension);
  return extension;
}

const COMPONENT_BUILT_INS = new Map<string, BuiltIn>([
  ['page', ({ run }) => run.page.self],
  ['container', ({ container }) => container?.self ?? null],
  ['id', ({ id }) => id || null],
  ['idPath', ({ idPath }) => idPath || null],
  ['messages', ({ definition }) => definition.messages],
  [
    'namespace',
    (component) => {
      const { id } = component.definition.namespace;
      const getExtension = (name: string): Promise<object> => extensionOf(component, name);
      return { id: id.split('.').at(-1) || null, namespaceId: id || null, getExtension };
    },
  ],
  [
    'components',
    oncePerComponent((owner) => lookUpIn(owner.definition.placements, (placement) => owner.childAt(placement).self)),
  ],
  ['beans', oncePerComponent((owner) => lookUpIn(owner.definition.beans, (bean) => bean.get(owner)))],
  ['assets', oncePerComponent((owner) => lookUpIn(owner.definition.assets, (asset) => asset))],
]);

/** Tapestry's two shared objects are the visit object or the session, and the site, unless an action has put others. */
const variableOr =
  (name: string, fallback: string, own?: typeof visitOf): BuiltIn =>
  ({ run }) =>
    run.exchange.variables.getForTemplate(name) ?? own?.(run) ?? run.exchange.variables.getForTemplate(fallback);

const PAGE_BUILT_INS = new Map<string, BuiltIn>([
  ['pageName', ({ run }) => run.pageName],
  ['locale', ({ run }) => run.exchange.locale.tag],
  ['visit', variableOr('visit', 'session', visitOf)],
  ['global', variableOr('global', 'site')],
]);

export const METHODS: Readonly<Record<string, (component: Component, ...args: unknown[]) => unknown>> = {
  getMessage: ({ definition }, key) => definition.messages.get(String(key)),
  format: ({ definition }, key, ...args) => definition.messages.get(String(key), ...args),
  getAsset: ({ definition }, name) => definition.assets.get(String(name)) ?? null,
  getComponent: (owner, id) => owner.childAt(requireNamed(owner.definition.placements, String(id), 'component')).self,
  // Reading a property named `binding` tries `getBinding()` with no argument. That must not hide the real property.
  getBinding: (component, name) => (name === undefined ? MISSING : bindingView(component, textOf(name))),
  isParameterBound: ({ bindings }, name) => bindings.named(String(name)) !== undefined,
};

export function builtInOf(component: Component, name: string): BuiltIn | undefined {
  const { builtIns } = component.run.catalog.interaction;
  return (
    COMPONENT_BUILT_INS.get(name) ??
    (component.container ? undefined : PAGE_BUILT_INS.get(name)) ??
    (Object.hasOwn(builtIns, name) ? builtIns[name] : undefined)
  );
}

export function builtInNamesOf({ container, run }: Component): string[] {
  return [
    ...COMPONENT_BUILT_INS.keys(),
    ...(container ? [] : PAGE_BUILT_INS.keys()),
    ...Object.keys(run.catalog.interaction.builtIns),
  ];
}
