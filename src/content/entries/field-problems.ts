import { SiteError } from '../../errors/site-error.js';
import type { Place } from '../../errors/source.js';
import { isPlainObject } from '../../java/values/guard.js';
import type { Document } from './document.js';
import { unreadableDateKeysIn } from './known-keys.js';

const YEAR_LAST = /(?<!\d)(\d\d?)[-/.](\d\d?)[-/.]\d{2,4}(?!\d)/;

/** The line of the first of these keys that the front matter, or a data file, has. A key at the margin wins. */
export function placeOfKey({ stored: { source }, bodyStart }: Document, keys: readonly string[]): Place {
  const text = source.text.slice(0, bodyStart || undefined);
  const names = keys.map((key) => key.replace(/\W/g, '\\$&')).join('|');
  const offsets = ['', '[ \\t]*'].map((indent) =>
    text.search(new RegExp(`^${indent}["']?(${names})["']?\\s*[:=]`, 'im')),
  );
  return { source, offset: offsets.find((offset) => offset >= 0) ?? 0 };
}

/** The dates that the entry is served without. Throws when its front matter is broken. */
export function dateProblemsIn(document: Document): SiteError[] {
  const { data } = document;
  if (!isPlainObject(data)) return [];
  return unreadableDateKeysIn(data, document.path).map((key) => {
    const written = JSON.stringify(data[key]);
    const [, first, second] = YEAR_LAST.exec(written) ?? [];
    const isAmbiguous = Number(first) <= 12 && Number(second) <= 12 && Number(first) !== Number(second);
    const reason = isAmbiguous ? 'could have its day or its month first' : 'cannot be read';
    return new SiteError('invalid-date', `the date ${written} ${reason}`, {
      place: placeOfKey(document, [key]),
      hint: 'Write a day that exists, like 2024-03-05, 5 March 2024 or 2024-03-05 14:30 +01:00.',
    });
  });
}
