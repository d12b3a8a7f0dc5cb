import { plainScalar } from '../../../java/values/plain.js';
import type { Component } from './model.js';

/** The arguments in a component's `parameters`. A list is spread, and any other value is one argument. */
export function argumentsIn(component: Component, parameters: unknown): unknown[] {
  if (!component.isBound('parameters')) return [];
  return (Array.isArray(parameters) ? parameters : [parameters]).map((value) => plainScalar(value));
}
