import { isPlainObject } from '../../java/values/guard.js';
import { startOf } from '../../java/formats/time-zones.js';
import type { Document } from '../entries/document.js';
import { LRUCache } from 'lru-cache';
import { isTextKey } from '../entries/known-keys.js';
import { isTagField, tagKeyOf } from '../entries/tags.js';

export type Scalar = string | number | boolean | Date;

export const isScalar = (value: unknown): value is Scalar =>
  typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' || value instanceof Date;

export const isTextField = (field: string): boolean => isTextKey(field.slice(field.lastIndexOf('.') + 1));

function fieldOf(document: Document, name: string): unknown {
  if (name === 'path') return document.path;
  if (name === 'lastModified') return document.stored.lastModified;
  let value: unknown = document.fields;
  for (const step of Object.hasOwn(document.fields, name) ? [name] : name.split('.', 10)) {
    value = isPlainObject(value) && Object.hasOwn(value, step) ? value[step] : undefined;
  }
  return value;
}

/** A field's values: none, one, or the items of a list. A dotted name such as `author.name` reads a nested field. */
export function valuesOf(document: Document, field: string): Scalar[] {
  const value = fieldOf(document, field);
  if (Array.isArray(value)) return value.filter(isScalar);
  return isScalar(value) ? [value] : [];
}

/** Values are compared as strings, since request parameters are strings. */
export const keyOf = (value: Scalar): string => (value instanceof Date ? String(value.toJSON()) : String(value));

/** Null for an entry without the field. */
export type Rank = number | string | null;

/** Numbers and dates are ordered as numbers; the rest as text. */
export function rankOf(document: Document, field: string): Rank {
  const [value] = valuesOf(document, field);
  if (typeof value === 'string') return value;
  const rank = value instanceof Date ? startOf(value, document.timeZone) : Number(value);
  // Also for YAML's `.nan`, which would be equal to every number and put the others out of order.
  return Number.isNaN(rank) ? null : rank;
}

/** A value of each entry, worked out once for each version of it. */
export type Column<T> = (id: number, document: Document) => T;

function columnOf<T>(valueOf: (document: Document) => T): Column<T> {
  const documents: (Document | undefined)[] = [];
  const values: (T | undefined)[] = [];
  return (id, document) => {
    if (documents[id] !== document) {
      // V8 turns an array with wide gaps into a slow dictionary.
      while (documents.length < id) values[documents.push(undefined) - 1] = undefined;
      values[id] = valueOf(document);
      documents[id] = document;
    }
    return values[id] as T;
  };
}

const distinct = (texts: string[]): string[] => (texts.length > 1 ? [...new Set(texts)] : texts);

function keysIn(document: Document, field: string): string[] {
  const keys = valuesOf(document, field).map(keyOf);
  return distinct(isTagField(field) ? keys.map((tag) => tagKeyOf(tag)) : keys);
}

/** What entries are sorted, filtered and counted by, kept for the fields in use: reading costs more than comparing. */
export class Columns {
  readonly tags = columnOf((document) => keysIn(document, 'tags'));
  readonly #ranks = new LRUCache<string, Column<Rank>>({
    max: 8,
    memoMethod: (field) => columnOf((document) => rankOf(document, field)),
  });
  readonly #keys = new LRUCache<string, Column<readonly string[]>>({
    max: 4,
    memoMethod: (field) => columnOf((document) => keysIn(document, field)),
  });

  ranksOf(field: string): Column<Rank> {
    return this.#ranks.memo(field);
  }

  /** The different values of a field, as text. Those of tags and categories are slugs. */
  keysOf(field: string): Column<readonly string[]> {
    return field === 'tags' ? this.tags : this.#keys.memo(field);
  }
}
