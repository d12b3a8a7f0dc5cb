import type { Place } from '../../../errors/source.js';
import type { Definition } from '../run/model.js';

/** A prefixed binding, such as `bean:till`. */
interface NamedReference {
  readonly prefix: string;
  readonly name: string;
  readonly place: Place;
}

const references = new WeakMap<Definition, NamedReference[]>();

/** These bindings have mistakes that show only when they are read, or never, so `check` needs a list of them. */
export function noteReference(owner: Definition, text: string, place: Place): void {
  const [, prefix, name] = /^(bean|component|validator|translator):(.*)$/s.exec(text) ?? [];
  if (prefix && name !== undefined) references.set(owner, [...referencesOf(owner), { prefix, name, place }]);
}

export const referencesOf = (owner: Definition): readonly NamedReference[] => references.get(owner) ?? [];
