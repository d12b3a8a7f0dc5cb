import { SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import { plainScalar } from '../../../java/values/plain.js';
import { andThen } from '../../maybe-promise.js';
import type { Binding, Component } from './model.js';

export const literalBinding = (literal: string): Binding => ({ read: () => literal, literal, isTrusted: true });

export function requireNamed<T>(all: ReadonlyMap<string, T>, name: string, kind: string, place?: Place): T {
  const found = all.get(name);
  if (found !== undefined) return found;
  throw new SiteError(`${kind}-not-found`, `no ${kind} "${name}" is declared`, {
    place,
    hint:
      didYouMean(name, all.keys()) ||
      `Declare it in the specification: <${kind} ${kind === 'component' ? 'id' : 'name'}="${name}" …/>`,
  });
}

/** Adapts a container's binding for a child, so that it is still evaluated against its original owner. */
export function inheritBinding(binding: Binding): Binding {
  const outerOf = (owner: Component): Component => owner.container ?? owner;
  const { readPieces } = binding;
  return {
    ...binding,
    readPieces: readPieces && ((owner): ReturnType<typeof readPieces> => readPieces(outerOf(owner))),
    read: (owner) => binding.read(outerOf(owner)),
    write: binding.write && ((owner, value) => andThen(binding.write?.(outerOf(owner), value), () => undefined)),
  };
}

/** The arguments in a component's `parameters`. A list is spread, and any other value is one argument. */
export function argumentsIn(component: Component, parameters: unknown): unknown[] {
  if (!component.isBound('parameters')) return [];
  return (Array.isArray(parameters) ? parameters : [parameters]).map((value) => plainScalar(value));
}
