import { isPlainObject } from '../../java/values/guard.js';
import { dateInAddress, dateInName, writtenDateOf } from './dates.js';
import { isPage, kindOf } from './kinds.js';
import { tagsIn } from './tags.js';

/** The keys that may give a page its address, the first that is there winning. */
export const ADDRESS_KEYS = ['permalink', 'url', 'path'];

/** What Astro and Hugo also call a post's date. So does `published`, where it is not a flag. */
export const OTHER_DATE_KEYS = ['pubDate', 'pubDatetime', 'publishDate'];

const TEXT_KEYS = new Set([
  ...ADDRESS_KEYS,
  ...'title summary description body slug aliases redirect_from layout tags categories tag category'.split(' '),
]);

/** These name or address an entry, so `slug: 2024-3-5` is not read as a date. */
export const isTextKey = (key: string): boolean => TEXT_KEYS.has(key.toLowerCase());

/** The key that stands for `name`: itself, or else the first that differs from it only in letter case. */
function keyFor(fields: object, name: string): string | undefined {
  if (Object.hasOwn(fields, name)) return name;
  const wanted = name.toLowerCase();
  return Object.keys(fields).find((key) => key.length === wanted.length && key.toLowerCase() === wanted);
}

export function fieldIn(fields: Readonly<Record<string, unknown>>, name: string): unknown {
  const key = keyFor(fields, name);
  return key === undefined ? undefined : fields[key];
}

/** The names in the first of these fields that has any. Each may be a text, a map with a `name`, or a list of those. */
export function namesIn(fields: Readonly<Record<string, unknown>>, ...keys: string[]): string[] {
  const namesOf = (key: string): string[] =>
    [fieldIn(fields, key)]
      .flat()
      .map((value) => (isPlainObject(value) ? value.name : value))
      .flatMap((value) => (typeof value === 'string' || typeof value === 'number' ? String(value).trim() || [] : []));
  return keys.map(namesOf).find(({ length }) => length > 0) ?? [];
}

export const authorsIn = (fields: Readonly<Record<string, unknown>>): string[] => namesIn(fields, 'authors', 'author');

/** Each value under `name` in any letter case, for a flag that one spelling must not undo for another. */
export const everyFieldIn = (fields: Readonly<Record<string, unknown>>, name: string): unknown[] =>
  Object.keys(fields)
    .filter((key) => key.length === name.length && key.toLowerCase() === name)
    .map((key) => fields[key]);

const KNOWN_KEYS = new Set(
  'title date summary description tags categories slug layout permalink aliases redirect_from draft private merge'.split(
    ' ',
  ),
);
const JEKYLL_POST = /(^|\/)_(posts|drafts)\//;
const JEKYLL_LISTS = { tags: 'tag', categories: 'category' };

/** A smaller number is more likely a year, or a day without dashes, than milliseconds since 1970. */
export const MIN_TIMESTAMP = 1e11;

const SCHEDULE_KEY = /^(publish|expiry)date$/i;
const PAGE_DATE_KEYS = new Set(['date', ...OTHER_DATE_KEYS, 'expiryDate'].map((key) => key.toLowerCase()));
const DAY_FORM = /^(19|20)\d\d-\d\d?-\d\d?$/;

/** The keys, as written, that are meant to hold a date and hold something else. */
export function unreadableDateKeysIn(data: Readonly<Record<string, unknown>>, path: string): string[] {
  return Object.keys(data).filter((key) => {
    const [name, value] = [key.toLowerCase(), data[key]];
    if (value instanceof Date || !value) return false;
    if (PAGE_DATE_KEYS.has(name) && isPage(kindOf(path))) return typeof value !== 'number' || value < MIN_TIMESTAMP;
    if (typeof value !== 'string' || isTextKey(name)) return false;
    // In a data file, `date` may also be a label or a pattern.
    return name === 'date' ? /\d+[-/.]\d+[-/.]\d+/.test(value) : DAY_FORM.test(value);
  });
}

/** For an entry without a `date`. */
function impliedDateOf(data: Readonly<Record<string, unknown>>, path: string): unknown {
  if (!isPage(kindOf(path))) return dateInName(path);
  return (
    dateInName(path) ??
    [...OTHER_DATE_KEYS, 'published'].map((key) => fieldIn(data, key)).find(writtenDateOf) ??
    dateInAddress(ADDRESS_KEYS.map((key) => fieldIn(data, key)).find(Boolean))
  );
}

/** The front matter, and under their usual names the values that it or the file's name gives in another way. */
export function withKnownKeys(
  data: Readonly<Record<string, unknown>>,
  path: string,
): Readonly<Record<string, unknown>> {
  const added = new Map<string, unknown>();
  const valueOf = (name: string): unknown =>
    added.has(name) ? added.get(name) : Object.hasOwn(data, name) ? data[name] : undefined;
  const add = (name: string, value: unknown): void => {
    if (value !== undefined && valueOf(name) === undefined) added.set(name, value);
  };
  for (const key of Object.keys(data)) if (KNOWN_KEYS.has(key.toLowerCase())) add(key.toLowerCase(), data[key]);
  const taxonomies = fieldIn(data, 'taxonomies');
  if (isPlainObject(taxonomies)) {
    for (const [name, terms] of Object.entries(taxonomies)) if (Array.isArray(terms)) add(name, terms);
  }
  const isJekyll = JEKYLL_POST.test(path);
  for (const [plural, singular] of Object.entries(JEKYLL_LISTS)) {
    const several = valueOf(plural);
    const one = isJekyll && several === undefined && fieldIn(data, singular);
    if (one) added.set(plural, tagsIn([one].flat()));
    // Only Jekyll splits at spaces. Elsewhere, `tags: hot dogs` is one tag.
    else if (several !== undefined)
      added.set(plural, tagsIn(isJekyll && typeof several === 'string' ? several.replace(/\s/g, ',') : several));
  }
  for (const name of ['title', 'slug']) if (typeof valueOf(name) === 'number') added.set(name, String(valueOf(name)));
  // An unreadable `publishDate` or `expiryDate` stays, since it hides its entry.
  for (const key of unreadableDateKeysIn(data, path).filter((name) => !SCHEDULE_KEY.test(name))) {
    added.set(key, null);
    if (added.has(key.toLowerCase())) added.set(key.toLowerCase(), null);
  }
  const date = (valueOf('date') ?? '') === '' ? impliedDateOf(data, path) : undefined;
  if (date) added.set('date', date);
  // An index keeps the result for every entry, so it is no copy unless it has to be.
  const changed = [...added].filter(([name, value]) => value !== data[name]);
  return changed.length === 0 ? data : Object.freeze(Object.fromEntries([...Object.entries(data), ...changed]));
}
