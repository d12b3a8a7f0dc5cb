import type { Place } from '../../../core/source.js';
import { codeAttributeStep } from '../run/code-attributes.js';
import { attributeStep } from '../run/fixed-steps.js';
import type { Step } from '../run/steps.js';
import type { Binding } from './bindings.js';
import type { Definition } from './definition.js';

/** The bindings that one component is given. */
export class GivenParameters {
  constructor(
    /** By the parameter's own name, never an alias. */
    readonly formal = new Map<string, Binding>(),
    readonly informals = new Map<string, Binding>(),
    /** They write the informal parameters into the tag that is open. */
    readonly attributeSteps: Step[] = [],
  ) {}

  named(name: string): Binding | undefined {
    return this.formal.get(name) ?? this.informals.get(name);
  }

  add(name: string, binding: Binding, definition: Definition, place: Place | undefined): void {
    const parameter = definition.parameters.get(name);
    if (parameter) return void this.formal.set(parameter.name, binding);
    this.informals.set(name, binding);
    this.attributeSteps.push(codeAttributeStep(name, binding, place) ?? attributeStep(name, binding, place));
  }

  copy(): GivenParameters {
    return new GivenParameters(new Map(this.formal), new Map(this.informals), [...this.attributeSteps]);
  }
}
