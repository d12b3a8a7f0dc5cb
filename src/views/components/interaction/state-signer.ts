import { SiteError } from '../../../errors/site-error.js';
import { CalendarDay } from '../../../java/formats/calendar-day.js';
import { isPlainObject } from '../../../java/values/guard.js';
import type { Secret } from '../../../sessions/secret.js';

export const staleLink = (why: string): SiteError =>
  new SiteError('stale-link', `a link or a form does not fit its page: ${why}`, { status: 400 });

export const staleSession = (): SiteError =>
  new SiteError('stale-session', 'the session that a link or a form was made in has ended', { status: 400 });

/** The JSON form of a value: the value itself, or an array that starts with a type tag. */
type Tagged = string | number | boolean | null | Tagged[];

const MAX_DEPTH = 32;

function notSerializable(what: string): SiteError {
  return new SiteError('value-cannot-travel', `${what} cannot travel in a link or a form`, {
    hint: 'Pass its id. Strings, numbers, booleans, Dates, arrays, Maps, Sets and plain objects can travel.',
  });
}

export function tag(value: unknown, depth = 0): Tagged {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : ['n', String(value)];
  if (typeof value === 'bigint') return ['b', String(value)];
  if (value instanceof Date) return [value instanceof CalendarDay ? 'c' : 'd', String(value.getTime())];
  if (depth > MAX_DEPTH) throw notSerializable(`a value that holds itself, or is nested more than ${MAX_DEPTH} deep,`);
  const all = (items: Iterable<unknown>): Tagged[] => Array.from(items, (item) => tag(item, depth + 1));
  if (Array.isArray(value)) return ['a', ...all(value)];
  if (value instanceof Set) return ['s', ...all(value)];
  if (value instanceof Map) return ['m', ...all(value)];
  if (isPlainObject(value)) return ['o', ...all(Object.entries(value))];
  throw notSerializable(typeof value === 'object' ? `an instance of ${value.constructor.name}` : `a ${typeof value}`);
}

/** The inverse of `tag`. It does not validate, so the input's signature must have been verified. */
export function untag(tagged: Tagged): unknown {
  if (!Array.isArray(tagged)) return tagged;
  const [type, ...items] = tagged.map(untag);
  switch (type) {
    case 'n':
      return Number(items[0]);
    case 'b':
      return BigInt(String(items[0]));
    case 'c':
      return new CalendarDay(Number(items[0]));
    case 'd':
      return new Date(Number(items[0]));
    case 's':
      return new Set(items);
    case 'm':
      return new Map(items as [unknown, unknown][]);
    case 'o':
      return Object.fromEntries(items as [string, unknown][]);
    default:
      return items;
  }
}

const FORMAT_VERSION = '1';

/** Serializes and signs values. A visitor can read the result, but cannot alter it or reuse it elsewhere. */
export class StateSigner {
  constructor(private readonly secret: Secret) {}

  /** `use` scopes the signature, for example to the links of one page. */
  sign(use: string, values: readonly unknown[]): string {
    const json = JSON.stringify(values.map((value) => tag(value)));
    const text = `${FORMAT_VERSION}.${Buffer.from(json).toString('base64url')}`;
    return `${text}.${this.secret.sign(`component ${use}`, text)}`;
  }

  verify(use: string, signed: string): unknown[] {
    const [version, payload = '', signature = '', extra] = signed.split('.', 4);
    const isWhole = version === FORMAT_VERSION && extra === undefined;
    if (!isWhole || !this.secret.verify(`component ${use}`, `${version}.${payload}`, signature)) {
      throw staleLink('its signature is wrong');
    }
    return (JSON.parse(Buffer.from(payload, 'base64url').toString()) as Tagged[]).map(untag);
  }

  /** A short keyed hash, which identifies a text without revealing it. */
  digest(text: string): string {
    return this.secret.sign('component digest', text).slice(0, 16);
  }
}
