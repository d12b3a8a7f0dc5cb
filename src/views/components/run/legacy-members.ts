import { andThen } from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import { MISSING } from '../../../java/values/guard.js';
import { coerce } from '../syntax/coercion.js';
import type { Component } from './model.js';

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
