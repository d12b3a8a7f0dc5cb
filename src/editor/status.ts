import type { Audience } from '../access/audience.js';
import { isOff } from '../content/entries/flags.js';
import { MINUTE } from '../files/units.js';
import type { Status } from './editor.js';

type Data = Record<string, unknown>;

export function statusOf({ isDraft, from = 0, until = Infinity }: Audience): Status {
  if (isDraft) return 'draft';
  // A date that cannot be read hides the page.
  if (!(from <= Date.now())) return 'scheduled';
  return Date.now() < until ? 'published' : 'expired';
}

/** The keys that are `name` in any letter case. */
export const keysFor = (data: object, name: string): string[] =>
  Object.keys(data).filter((key) => key.toLowerCase() === name.toLowerCase());

function set(data: Data, name: string, value: unknown): void {
  const keys = keysFor(data, name);
  for (const key of keys.length > 0 ? keys : [name]) data[key] = value;
}

/**
 * Changes only the keys that stand in the way. `due` is a new time to publish it at, or null to do so at once.
 * `original` is the audience that a translation inherits wherever it is silent.
 */
export function setStatus(
  data: Data,
  now: Audience,
  { isDraft, due }: { isDraft: boolean; due: Date | null | undefined },
  original: Audience,
): void {
  if (isDraft && !now.isDraft) set(data, 'draft', true);
  if (!isDraft && now.isDraft) {
    for (const key of keysFor(data, 'published')) if (isOff(data[key])) data[key] = true;
    for (const key of keysFor(data, 'draft')) delete data[key];
    if (original.isDraft) data.draft = false;
  }
  if (due) set(data, 'publishDate', due);
  else if (due === null && statusOf({ from: now.from }) === 'scheduled')
    set(data, 'publishDate', new Date(Math.floor(Date.now() / MINUTE) * MINUTE));
}
