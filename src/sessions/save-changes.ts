import { isDeepStrictEqual } from 'node:util';
import { serialize } from 'node:v8';
import { decodeData, isEmpty, type SessionData, type SessionSection } from './session-data.js';
import { sessionBusy, type SessionLock } from './session-locks.js';
import type { SessionStore, StoredSession } from './session-store.js';

const MAX_ATTEMPTS = 100;

/** What one request has done to a stored session. */
interface SessionChange {
  id: string;
  /** The id that the session moves to, if it gets a new one. */
  nextId: string | undefined;
  /** What the store held when the request read it. */
  loaded: Buffer;
  wasEmpty: boolean;
  changed: { data: SessionData; bytes: Buffer };
  lock: SessionLock | undefined;
  toStore(data: SessionData, encoded?: Buffer): StoredSession;
}

/** Bytes settle what deep equality cannot, such as an invalid Date. */
const isSame = (a: unknown, b: unknown): boolean => isDeepStrictEqual(a, b) || serialize(a).equals(serialize(b));

/**
 * Applies the difference between `loaded` and `changed` to `latest`, name by name.
 * `overwrites` tells whether that replaces a value which another request has changed.
 */
function mergeChanges(loaded: Buffer, changed: Buffer, latest: Buffer): { data: SessionData; overwrites: boolean } {
  const [before, after, data] = [decodeData(loaded), decodeData(changed), decodeData(latest)];
  let overwrites = false;
  for (const section of Object.keys(data) as SessionSection[]) {
    for (const name of new Set([...before[section].keys(), ...after[section].keys()])) {
      const [old, value] = [before[section].get(name), after[section].get(name)];
      if (isSame(old, value)) continue;
      overwrites ||= !isSame(old, data[section].get(name));
      if (value === undefined) data[section].delete(name);
      else data[section].set(name, value);
    }
  }
  return { data, overwrites };
}

/**
 * Writes a request's changes over what the store holds by now, unless the session has ended meanwhile. Returns the
 * cookie's new value: an id, an empty string to remove it, or undefined to leave it.
 */
export async function saveChanges(store: SessionStore, change: SessionChange): Promise<string | undefined> {
  const { id, nextId, loaded, changed, lock } = change;
  let expected = loaded;
  let { wasEmpty } = change;
  let { data } = changed;
  let next = change.toStore(data, changed.bytes);
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    if (nextId !== undefined) {
      const cookie = isEmpty(data) ? '' : nextId;
      if (cookie) await store.create(nextId, next);
      if (await store.replace(id, expected)) return cookie;
      if (cookie) await store.remove(nextId);
    } else if (await store.replace(id, expected, next)) {
      if (isEmpty(data)) return '';
      // Send the cookie again if an earlier request emptied the session, since that request removed it.
      return wasEmpty ? id : undefined;
    }
    const latest = await store.load(id);
    if (!latest) return undefined;
    const merged = mergeChanges(loaded, changed.bytes, latest.data);
    if (merged.overwrites && lock && !(await lock.isHeld())) {
      throw sessionBusy('this request lost its lock, and another has changed the same value');
    }
    expected = latest.data;
    wasEmpty = isEmpty(decodeData(expected));
    data = merged.data;
    next = change.toStore(data);
  }
  throw sessionBusy('other requests keep changing it');
}
