import type { Place } from '../../../errors/source.js';
import type { Definition } from '../run/model.js';
import { ParameterTable } from '../run/parameter-table.js';

/** The literal values of one parameter of these framework components, where none of `unless` is bound. */
export function* literalsGivenTo(
  types: RegExp,
  parameter: string,
  { placements, specification }: Definition,
  unless: readonly string[] = [],
): Generator<[name: string, Place | undefined]> {
  for (const placement of placements.values()) {
    const { id, definition, place, tagName } = placement;
    if (!definition.framework || !types.test(definition.name) || tagName === undefined) continue;
    if (specification.components.some(({ name, inheritedBindings }) => name === id && inheritedBindings.length > 0))
      continue;
    const { formal } = placement.bindingsWithin(new ParameterTable());
    const name = formal.get(parameter)?.literal;
    if (name && !unless.some((other) => formal.has(other))) yield [name, place];
  }
}
