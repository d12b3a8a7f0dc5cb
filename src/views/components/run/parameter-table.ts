import type { Place } from '../../../errors/source.js';
import { codeAttributeStep } from './code-attributes.js';
import { attributeStep } from './fixed-steps.js';
import type { Binding, Definition, ParameterBindings, Step } from './model.js';

export class ParameterTable implements ParameterBindings {
  constructor(
    readonly formal = new Map<string, Binding>(),
    readonly informals = new Map<string, Binding>(),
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

  copy(): ParameterTable {
    return new ParameterTable(new Map(this.formal), new Map(this.informals), [...this.attributeSteps]);
  }
}
