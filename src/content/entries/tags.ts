import { isDeepStrictEqual } from 'node:util';
import { memoize } from '../../lazy/memoize.js';
import { slugOf } from './slug.js';

export const isTagField = (field: string): boolean => field === 'tags' || field === 'categories';

/** What the spellings of one tag have in common: the slug of its page. */
export const tagKeyOf = memoize((tag) => slugOf(tag) || tag);

/** The value of `tags` or `categories` as a list, with each tag once. Only text outside a list is split at commas. */
export function tagsIn(value: unknown): unknown {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  const items: unknown[] = typeof value === 'string' ? value.split(/[,，、]/) : value === false ? [] : [value].flat();
  const tags = new Map<unknown, unknown>();
  for (const item of items) {
    const isText = typeof item === 'string' || typeof item === 'number' || typeof item === 'boolean';
    const tag = isText ? String(item).trim() : item;
    const key = typeof tag === 'string' ? tagKeyOf(tag) : tag;
    if (tag && !tags.has(key)) tags.set(key, tag);
  }
  const list = [...tags.values()];
  const isAsWritten = Array.isArray(value) && Object.isFrozen(value) && isDeepStrictEqual(value, list);
  return isAsWritten ? value : Object.freeze(list);
}
