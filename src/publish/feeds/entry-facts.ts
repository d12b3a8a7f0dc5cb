import { dateInName, writtenDateOf } from '../../content/entries/dates.js';
import { fieldIn } from '../../content/entries/known-keys.js';

type Fields = Readonly<Record<string, unknown>>;

/** As Zola, Hugo, Jekyll, Eleventy and Astro sites write it. */
const UPDATE_KEYS = ['updated', 'lastmod', 'last_modified_at', 'modified', 'updatedDate'];

/** RFC 3339 has four digits for the year. */
function instantOf(value: unknown): Date | undefined {
  const written = writtenDateOf(value);
  if (!written) return undefined;
  const date = new Date(written.instant.getTime());
  return date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999 ? date : undefined;
}

/** Written dates come first, since a checkout or a deploy gives every file a new time. */
export function datesOf(fields: Fields, path: string, lastModified: Date): { published: Date; updated: Date } {
  const changed = UPDATE_KEYS.map((key) => instantOf(fieldIn(fields, key))).find(Boolean);
  const written = instantOf(fieldIn(fields, 'date')) ?? instantOf(dateInName(path));
  const published = written ?? changed ?? instantOf(lastModified) ?? new Date(0);
  return { published, updated: changed && changed > published ? changed : published };
}
