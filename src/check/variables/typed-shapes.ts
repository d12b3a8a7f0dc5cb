import { readFileSync } from 'node:fs';
import type { Place } from '../../errors/source.js';
import { packagePath } from '../../files/package-path.js';
import { once } from '../../lazy/once.js';
import { anyOf, UNKNOWN, type Member, type Members, type Shape, type Shapes } from '../shapes/shape.js';
import type { MemberRow, TypeRow } from './type-table.js';

export interface DescribedTypes {
  rows: TypeRow[];
  members: MemberRow[];
}

/** Turns the rows of a table into shapes. `refine` may put in what a site's files add to a type. */
export class TypedShapes {
  readonly #shapes = new Map<number, Shape>();

  constructor(
    private readonly rows: readonly TypeRow[],
    private readonly refine: (shape: Shape) => Shape,
    private readonly placeOf?: (at: NonNullable<MemberRow['at']>) => Place | undefined,
  ) {}

  of(type: readonly number[]): Shapes {
    return anyOf([type.map((index) => this.#shapeAt(index))]);
  }

  members(rows: readonly MemberRow[]): Members {
    const memberOf = ({ type, isMethod, description, at }: MemberRow): Member => ({
      shapes: once(() => this.of(type)),
      isMethod,
      description,
      definedAt: () => at && this.placeOf?.(at),
    });
    return new Map(rows.map((row) => [row.name, memberOf(row)]));
  }

  #shapeAt(index: number): Shape {
    let shape = this.#shapes.get(index);
    if (!shape) {
      const { kind, label, members, items, others } = this.rows[index] ?? { kind: 'unknown' };
      shape = this.refine({
        kind,
        label,
        members: members && this.members(members),
        items: items && once(() => this.of(items)),
        others: others && once(() => this.of(others)),
      });
      this.#shapes.set(index, shape);
    }
    return shape;
  }
}

/** The build writes this file from the declaration of `ProvidedValues`, so it is there without a compiler. */
const provided = once(() => JSON.parse(readFileSync(packagePath('schemas/variables.json'), 'utf8')) as DescribedTypes);

/** The provided objects, by the names of their variables. */
export const providedMembers = (refine: (shape: Shape) => Shape): Members =>
  new TypedShapes(provided().rows, refine).members(provided().members);

/** One of the types that the provided objects have or lead to, such as `Results`. */
export function providedType(label: string, refine: (shape: Shape) => Shape = (shape) => shape): Shape {
  const { rows } = provided();
  return new TypedShapes(rows, refine).of([rows.findIndex((row) => row.label === label)])[0] ?? UNKNOWN[0]!;
}
