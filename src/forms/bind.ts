import { SiteError } from '../errors/site-error.js';
import { isForbiddenName } from '../java/values/guard.js';
import { fieldOf, methodOf, spellingsOf } from '../java/values/members.js';
import { placeOf } from '../xml/xml-element.js';
import type { Field } from './field.js';

function write(owner: object, name: string, value: unknown): unknown {
  if (owner instanceof Map) return owner.set(name, value);
  const setter = methodOf(owner, spellingsOf(name).setter);
  if (setter) return setter.call(owner, value);
  if (methodOf(owner, name) || !Reflect.set(owner, name, value)) {
    throw new SiteError('property-not-writable', `the property "${name}" of the target cannot be set`);
  }
  return undefined;
}

function read(owner: object, name: string): unknown {
  if (owner instanceof Map) return owner.get(name);
  const getter = methodOf(owner, spellingsOf(name).getter);
  return getter ? getter.call(owner) : fieldOf(owner, name);
}

/** The object that holds the last part of a dotted name, made where it is missing. */
function ownerOf(target: object, parents: string[]): object {
  return parents.reduce((owner: object, name) => {
    const existing = read(owner, name);
    if (typeof existing === 'object' && existing !== null) return existing;
    const made = {};
    write(owner, name, made);
    // Read it back, since a setter may have stored a copy.
    const stored = read(owner, name);
    return typeof stored === 'object' && stored !== null ? stored : made;
  }, target);
}

/** Sets a dotted path such as `address.city`, by setter or property. Paths that reach a prototype are ignored. */
export function writePath(target: object, path: string, value: unknown): unknown {
  const parts = path.split('.');
  return parts.some(isForbiddenName)
    ? undefined
    : write(ownerOf(target, parts.slice(0, -1)), parts.at(-1) ?? '', value);
}

function writerOf({ name, element }: Field, target: object): (value: unknown) => unknown {
  const methodName = element.childText('write-method');
  if (!methodName) return (value) => writePath(target, name, value);
  const nested = name.split('.').slice(0, -1);
  const owner = methodOf(target, methodName)
    ? target
    : nested.reduce<unknown>((found, part) => (found instanceof Object ? read(found, part) : undefined), target);
  const method = owner instanceof Object && methodOf(owner, methodName);
  if (method) return (value) => method.call(owner, value);
  throw new SiteError('write-method-not-found', `the target has no method "${methodName}"`, {
    place: placeOf(element.getChild('write-method') ?? element, '#text'),
  });
}

/** Every `<write-method>` is found before anything is written, so that a mistake leaves the target as it was. */
export async function bind(values: ReadonlyMap<Field, unknown>, target: object): Promise<void> {
  const writes = [...values].map(([field, value]) => ({ writer: writerOf(field, target), value }));
  for (const { writer, value } of writes) await writer(value);
}
