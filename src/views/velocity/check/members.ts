import { anyOf, ANYTHING, itemShapesOf, literalsIn, memberOf, UNKNOWN } from '../../../check/shapes/shape.js';
import type { Member, Members, Shape, Shapes } from '../../../check/shapes/shape.js';
import { listMethods, mapMethods, setMethods } from '../../../java/values/collection-methods.js';
import { MISSING } from '../../../java/values/guard.js';
import { callLocaleMethod } from '../../../java/values/java-locale.js';
import { spellingsOf } from '../../../java/values/members.js';
import { booleanMethods, dateMethods, numberMethods, objectMethods } from '../../../java/values/scalar-methods.js';
import { stringMethods } from '../../../java/values/string-methods.js';

/* The rules of java/values/access.ts, for shapes in place of values. They err on the side of finding a member. */

const JAVA_METHODS: Partial<Record<Shape['kind'], { names: string[] }>> = {
  text: stringMethods,
  number: numberMethods,
  boolean: booleanMethods,
  date: dateMethods,
  list: listMethods,
  set: setMethods,
  map: mapMethods,
};

const ACCESSOR = /^(get|is|set)([A-Z].*)$/;

const javaMethodsOf = ({ kind }: Shape): string[] => [...(JAVA_METHODS[kind]?.names ?? []), ...objectMethods.names];

const mapEntryOf = (map: Shape): Shape => ({
  kind: 'object',
  members: new Map(Object.entries({ key: ANYTHING, value: memberOf(itemShapesOf([map])) })),
});

function javaMethodOf(shape: Shape, name: string): Member | undefined {
  const isOfLocale = shape.kind === 'text' && callLocaleMethod('en', name, []) !== MISSING;
  if (!isOfLocale && !javaMethodsOf(shape).includes(name)) return undefined;
  const shapes = (): Shapes => {
    if (name === 'subList' || name === 'values') return [{ kind: 'list', items: shape.items }];
    if (name === 'entrySet') return [{ kind: 'list', items: () => [mapEntryOf(shape)] }];
    return shape.kind === 'list' && name === 'get' ? itemShapesOf([shape]) : UNKNOWN;
  };
  return { isMethod: true, shapes };
}

export function propertyOfShape(shape: Shape, name: string): Member | undefined {
  if (shape.kind === 'unknown' || (shape.kind === 'list' && name === 'length')) return ANYTHING;
  const { flipped, getter, predicate } = spellingsOf(name);
  const own = (spelling: string): Member | undefined => shape.members?.get(spelling);
  return (
    [own(name), own(flipped)].find((member) => member && !member.isMethod) ??
    [own(getter), own(predicate)].find((member) => member?.isMethod) ??
    (shape.others && { shapes: shape.others }) ??
    javaMethodOf(shape, getter) ??
    javaMethodOf(shape, predicate)
  );
}

export function methodOfShape(shape: Shape, name: string): Member | undefined {
  const own = shape.members?.get(name);
  // A property of which nothing is known may hold a function.
  if (own?.isMethod || own?.shapes().some(({ kind }) => kind === 'unknown')) return own;
  if (shape.kind === 'unknown' || name === 'hasNext' || name === 'next') return own ?? ANYTHING;
  if (name === 'get' && shape.kind !== 'list' && (shape.members ?? shape.others)) {
    const call = ([key]: Shapes[]): Shapes =>
      anyOf(literalsIn(key).map(({ text }) => propertyOfShape(shape, text)?.shapes() ?? UNKNOWN));
    return { isMethod: true, shapes: () => UNKNOWN, call };
  }
  const [, verb, property] = ACCESSOR.exec(name) ?? [];
  const accessed = property === undefined ? undefined : propertyOfShape({ ...shape, others: undefined }, property);
  const mayBeKey = verb !== undefined && shape.kind === 'map' && (verb === 'set' || shape.others !== undefined);
  return (
    javaMethodOf(shape, name) ??
    (/^(has|is)[A-Z]/.test(name) ? own : undefined) ??
    accessed ??
    (mayBeKey ? ANYTHING : undefined)
  );
}

/** Every member that a template can name, Java's methods included. */
export function membersOf(shapes: Shapes): Members {
  const java = shapes
    .filter(({ kind }) => kind !== 'unknown' && kind !== 'absent')
    .flatMap((shape) => javaMethodsOf(shape).map((name) => [name, javaMethodOf(shape, name) ?? ANYTHING] as const));
  return new Map([...java, ...shapes.flatMap(({ members = [] }) => [...members])]);
}

/** The names that a step could have meant. A getter also counts as its property. */
export function memberNamesOf(shapes: Shapes, isCall: boolean): string[] {
  return [...membersOf(shapes)].flatMap(([name, { isMethod = false }]) => {
    if (isMethod === isCall) return name;
    const [, verb, property] = ACCESSOR.exec(name) ?? [];
    if (isCall) return spellingsOf(name).getter;
    return property === undefined || verb === 'set' ? [] : spellingsOf(property).flipped;
  });
}
