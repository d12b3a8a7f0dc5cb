import type { ContentRepository } from '../../content/repository.js';
import type { Place } from '../../errors/source.js';
import { isPlainObject } from '../../java/values/guard.js';
import { once } from '../../lazy/once.js';
import type { Judge, Sureness } from './name-mistakes.js';

/** What `check` knows of a value without running anything. */
export interface Shape {
  /** `absent` stands for no value at all, of which nothing more is asked. A `map` has the methods of Java's Map. */
  readonly kind: 'unknown' | 'absent' | 'text' | 'number' | 'boolean' | 'date' | 'list' | 'set' | 'map' | 'object';
  /** The name of its type, if it has one. */
  readonly label?: string;
  readonly members?: Members;
  /** How sure it is that `members` are all that it has. `fixed` by default. */
  readonly sureness?: Sureness;
  /** What any other property gives, if every name is one. */
  readonly others?: () => Shapes;
  /** What a loop over it gives. */
  readonly items?: () => Shapes;
  /** Words for a property that it lacks, such as `no entry has`. */
  readonly lacks?: string;
  /** A text as it is written, with a `$` for each computed part. */
  readonly text?: string;
  /** Where a text or a map is written, or the name that left a value absent. */
  readonly place?: Place;
  readonly repository?: ContentRepository;
}

/** Every shape that a value may have. Never empty. */
export type Shapes = readonly Shape[];

/** A variable, a property or a method. Shapes are made on demand, since types may refer to themselves. */
export interface Member {
  /** For a method, what it returns. */
  readonly shapes: () => Shapes;
  readonly isMethod?: boolean;
  /** Judges the arguments of a call, and may know more than `shapes` of its result. */
  readonly call?: (args: Shapes[], judge: Judge) => Shapes | undefined;
  readonly definedAt?: () => Place | undefined;
  readonly description?: string;
}

export type Members = ReadonlyMap<string, Member>;

export const UNKNOWN: Shapes = [{ kind: 'unknown' }];
export const ABSENT: Shapes = [{ kind: 'absent' }];
export const TEXT_SHAPE: Shapes = [{ kind: 'text' }];
const MAX_SHAPES = 32;

export function anyOf(alternatives: readonly Shapes[]): Shapes {
  const all = [...new Set(alternatives.flat())];
  if (all.length > MAX_SHAPES) return [...all.filter(({ repository }) => repository), ...UNKNOWN];
  return all.length > 0 ? all : UNKNOWN;
}

export const memberOf = (shapes: Shapes, place?: Place): Member => ({ shapes: () => shapes, definedAt: () => place });

/** A member of which nothing is known. */
export const ANYTHING = memberOf(UNKNOWN);

export const anythingNamed = (names: Iterable<string>): Members => new Map([...names].map((name) => [name, ANYTHING]));

/** One name with each of its definitions. */
export function eitherOf(members: readonly Member[]): Member {
  const [first, ...rest] = new Set(members);
  if (first && rest.length === 0) return first;
  return {
    ...members.find(({ definedAt }) => definedAt),
    shapes: once(() => anyOf(members.map(({ shapes }) => shapes()))),
  };
}

export function mergeMembers(all: Iterable<Members>): Members {
  const byName = new Map<string, Member[]>();
  for (const members of all) {
    for (const [name, member] of members) {
      if (!byName.has(name)) byName.set(name, []);
      byName.get(name)?.push(member);
    }
  }
  return new Map([...byName].map(([name, members]) => [name, eitherOf(members)]));
}

/** The shape with more members, which replace those of the same name. */
export const withMembers = (shape: Shape, members: Iterable<readonly [string, Member]>): Shape => ({
  ...shape,
  members: new Map([...(shape.members ?? []), ...members]),
});

/** The shape with a `call` for some of its methods. */
export const withCalls = (shape: Shape, calls: Record<string, Member['call']>): Shape =>
  withMembers(
    shape,
    [...(shape.members ?? [])].flatMap(([name, member]) =>
      Object.hasOwn(calls, name) ? [[name, { ...member, call: calls[name] }] as const] : [],
    ),
  );

/** The text of a value that has only one shape. */
export const onlyText = ([shape, other]: Shapes = UNKNOWN): string | undefined => (other ? undefined : shape?.text);

export type Literal = Shape & { readonly text: string };

/** The texts among the shapes that have no computed part. */
export const literalsIn = (shapes: Shapes = UNKNOWN): Literal[] =>
  shapes.filter((shape): shape is Literal => shape.text !== undefined && !shape.text.includes('$'));

export const valueShapesAt = (maps: Shapes, key: string): Shapes =>
  anyOf(maps.map(({ members }) => members?.get(key)?.shapes() ?? UNKNOWN));

export const itemShapesOf = (lists: Shapes): Shapes =>
  anyOf(lists.map((list) => (list.kind === 'absent' ? ABSENT : (list.items?.() ?? UNKNOWN))));

/** The keys that any of these records has. */
export function membersOfData(records: readonly Readonly<Record<string, unknown>>[], sureness: Sureness): Members {
  const names = new Set(records.flatMap((record) => Object.keys(record)));
  const shapesAt = (name: string): Shapes =>
    shapesOfData(
      records.flatMap((record) => (Object.hasOwn(record, name) ? [record[name]] : [])),
      sureness,
    );
  return new Map([...names].map((name) => [name, { shapes: once(() => shapesAt(name)) }]));
}

/** What values that were read from files have between them. */
export function shapesOfData(values: readonly unknown[], sureness: Sureness): Shapes {
  const shapes: Shape[] = [];
  const lists = values.filter((value) => Array.isArray(value));
  const records = values.filter(isPlainObject);
  if (lists.length > 0) shapes.push({ kind: 'list', items: once(() => shapesOfData(lists.flat(), sureness)) });
  if (records.length > 0) {
    const items = once(() => shapesOfData(records.flatMap(Object.values), sureness));
    shapes.push({ kind: 'map', members: membersOfData(records, sureness), sureness, items });
  }
  if (values.some((value) => value instanceof Date)) shapes.push({ kind: 'date' });
  const types = new Set(values.map((value) => typeof value));
  if (types.has('string')) shapes.push(...TEXT_SHAPE);
  if (types.has('number') || types.has('bigint')) shapes.push({ kind: 'number' });
  if (types.has('boolean')) shapes.push({ kind: 'boolean' });
  return anyOf([shapes]);
}
