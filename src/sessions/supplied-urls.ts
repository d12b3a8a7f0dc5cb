import { encodeData, type SessionData } from './session-data.js';

/*
 * Site code may store an address that a visitor supplied, such as where to go after logging in. The session lists
 * those, so that a later redirect to one is not taken for the site's own choice.
 */

const KEY = 'redirect:supplied';
const MAX_URLS = 50;

export const suppliedUrlsIn = ({ state }: SessionData): string[] => (state.get(KEY) as string[] | undefined) ?? [];

/** Lists those of `supplied` that the session now holds, and forgets the addresses that it no longer does. */
export function updateSuppliedUrls(data: SessionData, supplied: readonly string[]): void {
  const urls = [...new Set([...suppliedUrlsIn(data), ...supplied])];
  if (urls.length === 0) return;
  data.state.delete(KEY);
  const bytes = encodeData(data);
  const isHeld = (url: string): boolean => bytes.includes(url, 'latin1') || bytes.includes(url, 'utf16le');
  const held = urls.filter(isHeld).slice(0, MAX_URLS);
  if (held.length > 0) data.state.set(KEY, held);
}
