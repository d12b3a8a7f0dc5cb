import { SiteError } from '../../errors/site-error.js';
import { MISSING } from './guard.js';
import { plainScalar } from './plain.js';

/** What Java's void methods give: it prints as nothing, where null would print the reference. */
export const VOID = '';

const KINDS = {
  string: (value: unknown): boolean => typeof plainScalar(value) === 'string',
  int: (value: unknown): boolean => Number.isInteger(value),
  list: (value: unknown): boolean => Array.isArray(value) || value instanceof Set,
  date: (value: unknown): boolean => value instanceof Date,
  any: (): boolean => true,
};

type Kind = keyof typeof KINDS;
type Argument<K> = K extends 'string'
  ? string
  : K extends 'int'
    ? number
    : K extends 'list'
      ? Iterable<unknown>
      : K extends 'date'
        ? Date
        : unknown;
type Arguments<Kinds extends Kind[]> = { [Index in keyof Kinds]: Argument<Kinds[Index]> };

interface Overload<Target> {
  kinds: Kind[];
  mutates: boolean;
  run: (target: Target, ...args: never) => unknown;
}

/** The methods of one Java type. As in Java, a call whose arguments fit no overload finds no method. */
export class MethodTable<Target> {
  readonly #overloads = new Map<string, Overload<Target>[]>();

  get names(): string[] {
    return [...this.#overloads.keys()];
  }

  reads<Kinds extends Kind[]>(
    name: string,
    kinds: [...Kinds],
    run: (target: Target, ...args: Arguments<Kinds>) => unknown,
  ): this {
    return this.#add(name, { kinds, run, mutates: false });
  }

  changes<Kinds extends Kind[]>(
    name: string,
    kinds: [...Kinds],
    run: (target: Target, ...args: Arguments<Kinds>) => unknown,
  ): this {
    return this.#add(name, { kinds, run, mutates: true });
  }

  call(target: Target, name: string, args: readonly unknown[], onChange?: (target: unknown) => void): unknown {
    const overload = this.#overloads
      .get(name)
      ?.find(({ kinds }) => kinds.length === args.length && kinds.every((kind, index) => KINDS[kind](args[index])));
    if (!overload) return MISSING;
    if (overload.mutates) onChange?.(target);
    const passed = args.map((value, index) => (overload.kinds[index] === 'string' ? plainScalar(value) : value));
    return Reflect.apply(overload.run, undefined, [target, ...passed]) as unknown;
  }

  #add(name: string, overload: Overload<Target>): this {
    this.#overloads.set(name, [...(this.#overloads.get(name) ?? []), overload]);
    return this;
  }
}

/** Returns `index` if it lies from `first` to `last`, both included. */
export function checkIndex(index: number, last: number, first = 0): number {
  if (index >= first && index <= last) return index;
  const range = last < first ? 'there is nothing to index' : `it must be from ${first} to ${last}`;
  throw new SiteError('index-out-of-range', `index ${index} is out of range: ${range}`);
}
