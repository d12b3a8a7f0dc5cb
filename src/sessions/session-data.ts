import { deserialize, serialize } from 'node:v8';
import { messageOf, SiteError } from '../errors/site-error.js';
import { CalendarDay } from '../java/formats/calendar-day.js';
import { memoize } from '../lazy/memoize.js';

const FORMAT_VERSION = 1;
const MAX_BYTES = 1024 * 1024;
const MAX_SHARED_BYTES = 2048;

/** What actions store, flash messages, and the state that the server keeps for services and components. */
export type SessionSection = 'attributes' | 'flash' | 'state';
export type SessionData = Record<SessionSection, Map<string, unknown>>;

export const emptyData = (): SessionData => ({ attributes: new Map(), flash: new Map(), state: new Map() });

export const isEmpty = ({ attributes, flash, state }: SessionData): boolean =>
  attributes.size + flash.size + state.size === 0;

function calendarDaysIn(data: SessionData): CalendarDay[] {
  const found = new Set<object>([data]);
  for (const owner of found) {
    if (ArrayBuffer.isView(owner)) continue;
    const members: unknown[] =
      owner instanceof Map ? [...owner].flat() : owner instanceof Set ? [...owner] : Object.values(owner);
    for (const member of members) if (typeof member === 'object' && member !== null) found.add(member);
  }
  return [...found].filter((value) => value instanceof CalendarDay);
}

/**
 * A version byte, then V8's structured clone, which keeps Dates, Maps and Sets and which later Nodes can read. A clone
 * forgets classes, so `days` lists the dates that have no time, which would otherwise show a day early west of UTC.
 */
export function encodeData(data: SessionData): Buffer {
  let bytes: Buffer;
  try {
    const days = calendarDaysIn(data);
    bytes = serialize(days.length > 0 ? { ...data, days } : data);
  } catch (cause) {
    throw new SiteError('session-not-storable', `the session cannot be stored: ${messageOf(cause)}`, {
      hint: 'A session holds data only: strings, numbers, Dates, arrays, Maps, Sets and plain objects.',
    });
  }
  if (bytes.length > MAX_BYTES) throw new SiteError('session-too-large', 'a session may hold at most 1 MB');
  return Buffer.concat([Buffer.of(FORMAT_VERSION), bytes]);
}

export function decodeData(bytes: Buffer): SessionData {
  if (bytes[0] !== FORMAT_VERSION) {
    throw new SiteError('data-too-new', 'this session was written by a later release of Pagewright');
  }
  // Copied, since a deserialized Buffer is a view of its source, which a change in place would alter.
  const { days = [], ...data } = deserialize(Buffer.from(bytes.subarray(1))) as SessionData & { days?: Date[] };
  for (const day of days) Object.setPrototypeOf(day, CalendarDay.prototype);
  return data;
}

const decodeOnce = memoize((text) => decodeData(Buffer.from(text, 'latin1')), MAX_SHARED_BYTES);

/** Most requests only ask who has logged in, and share one decoded copy. Nothing may change it or hand out its values. */
export const sharedDataOf = (bytes: Buffer): SessionData => decodeOnce(bytes.toString('latin1'));
