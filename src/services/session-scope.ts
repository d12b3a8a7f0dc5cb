import { isDeepStrictEqual } from 'node:util';
import { serialize } from 'node:v8';
import { SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';
import { placeOf } from '../xml/xml-element.js';
import type { SessionData } from '../sessions/session-data.js';
import type { Exchange } from '../exchange/exchange.js';
import type { Declaration } from './declaration.js';
import { copyValue, defineValue, isStorable, ownValues } from './own-data.js';

type Values = Map<string, unknown>;

/** One service's state in a session. This shape is part of the stored session format. */
export interface StoredService {
  name: string;
  module: string;
  declaredIn: string;
  values: Values;
  /** Properties of a fresh instance that were deleted. */
  deleted: string[];
}

/** Where in the session an object is kept, and how an error names it. */
interface Slot {
  key: string;
  description: string;
  place(): Place | undefined;
  /** Stored beside the values. */
  identity?: Pick<StoredService, 'name' | 'module' | 'declaredIn'>;
}

const KEY_PREFIX = 'service:';

export const servicesStoredIn = ({ state }: SessionData): StoredService[] =>
  [...state].filter(([key]) => key.startsWith(KEY_PREFIX)).map(([, stored]) => stored as StoredService);

/** Properties missing from the stored state, such as ones added by an edit, keep their initial values. */
export function restoreService(
  instance: object,
  { values, deleted }: Pick<StoredService, 'values' | 'deleted'>,
): object {
  for (const name of deleted) Reflect.deleteProperty(instance, name);
  for (const [name, value] of copyValue(values) as Values) defineValue(instance, name, value);
  return instance;
}

function checkStorable(values: Values, slot: Slot): void {
  for (const [property, value] of values) {
    try {
      serialize(value);
    } catch (cause) {
      throw new SiteError('session-not-storable', `"${property}" of ${slot.description} cannot be stored`, {
        place: slot.place(),
        hint: 'A session holds data only. Keep anything else in a #private field.',
        cause,
      });
    }
  }
}

export function bindToSession(instance: object, declaration: Declaration, exchange: Exchange): object {
  const { name, module, declaredIn, element } = declaration;
  const slot: Slot = {
    key: `${KEY_PREFIX}${name}:${module}`,
    description: `the service "${name}"`,
    place: () => placeOf(element),
    identity: { name, module, declaredIn },
  };
  return keepInSession(instance, slot, exchange);
}

/** Restores a new instance's state from the session, and saves the changes that the request makes. */
export function keepInSession(instance: object, slot: Slot, exchange: Exchange): object {
  const { key, identity } = slot;
  const { sessionState } = exchange;
  // Initial properties that cannot be serialized, such as functions and connections, are not stored.
  const nonData = new Set(ownValues(instance).flatMap(([property, value]) => (isStorable(value) ? [] : [property])));
  const current = (): Values => new Map(ownValues(instance).filter(([property]) => !nonData.has(property)));
  const fresh = copyValue(current()) as Values;
  const keep = (values: Values): void => {
    const deleted = [...fresh.keys()].filter((property) => !values.has(property));
    sessionState.set('state', key, { ...identity, values, deleted });
  };
  const stored = sessionState.get('state', key) as StoredService | undefined;
  if (stored) restoreService(instance, stored);
  let before = stored ? (copyValue(current()) as Values) : fresh;

  exchange.dependencies.watchPersonal(() => !isDeepStrictEqual(current(), before));
  sessionState.beforeSave(() => {
    const values = current();
    if (isDeepStrictEqual(values, before)) return;
    if (isDeepStrictEqual(values, fresh)) return sessionState.set('state', key, null);
    checkStorable(values, slot);
    keep(values);
  });
  // The request keeps using this object after invalidation, so reset it before a new session starts.
  sessionState.beforeEnd(() => {
    const values = current();
    keep(values);
    restoreService(instance, { values: fresh, deleted: [...values.keys()] });
    before = fresh;
  });
  return instance;
}
