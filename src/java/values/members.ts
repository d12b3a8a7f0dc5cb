import { isForbiddenName, MISSING } from './guard.js';

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** JavaScript's own methods are replaced by Java's, so a search for a member ends at these. */
const BUILT_IN_PROTOTYPES = new Set<unknown>(
  [Object, Function, Array, Map, Set, Date, Promise, RegExp].map((type) => type.prototype as unknown),
);

const inheritedNames = new WeakMap<object, Set<string>>();

function namesFrom(prototype: object | null): Set<string> | undefined {
  if (prototype === null || prototype === Object.prototype) return undefined;
  let names = inheritedNames.get(prototype);
  if (!names) {
    const all = BUILT_IN_PROTOTYPES.has(prototype)
      ? []
      : [...Object.getOwnPropertyNames(prototype), ...(namesFrom(Reflect.getPrototypeOf(prototype)) ?? [])];
    inheritedNames.set(prototype, (names = new Set(all.filter((name) => !isForbiddenName(name)))));
  }
  return names;
}

/** Whether `target` or one of its classes has a member `name` that templates may access. */
export function hasMember(target: object, name: string): boolean {
  if (Object.hasOwn(target, name)) return !isForbiddenName(name);
  return namesFrom(Object.getPrototypeOf(target) as object | null)?.has(name) ?? false;
}

/** The value of a field or a getter. A method is not one. */
export function fieldOf(target: object, name: string): unknown {
  if (!hasMember(target, name)) return MISSING;
  const value = (target as Record<string, unknown>)[name];
  return typeof value === 'function' ? MISSING : value;
}

export function methodOf(target: object, name: string): Method | undefined {
  const value = hasMember(target, name) ? (target as Record<string, unknown>)[name] : undefined;
  return typeof value === 'function' ? (value as Method) : undefined;
}

/** The other spellings of a property, as Java's beans have them. */
export interface Spellings {
  /** With the case of the first letter changed. */
  flipped: string;
  getter: string;
  predicate: string;
  setter: string;
}

const MAX_SPELLINGS = 5000;
const spellings = new Map<string, Spellings>();

export function spellingsOf(name: string): Spellings {
  let known = spellings.get(name);
  if (!known) {
    const capital = name.charAt(0).toUpperCase() + name.slice(1);
    const flipped = capital === name ? name.charAt(0).toLowerCase() + name.slice(1) : capital;
    if (spellings.size >= MAX_SPELLINGS) spellings.clear();
    known = { flipped, getter: `get${capital}`, predicate: `is${capital}`, setter: `set${capital}` };
    spellings.set(name, known);
  }
  return known;
}
