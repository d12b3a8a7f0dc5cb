import { isPlainObject } from '../../java/values/guard.js';
import { dateIn } from '../../java/formats/date-text.js';
import { dateInName } from '../entries/dates.js';
import type { Document } from '../entries/document.js';

export type Scalar = string | number | boolean | Date;

export const isScalar = (value: unknown): value is Scalar =>
  typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' || value instanceof Date;

function fieldOf(document: Document, name: string): unknown {
  if (name === 'path') return document.path;
  if (name === 'lastModified') return document.stored.lastModified;
  if (name === 'date' && typeof document.fields.date === 'string')
    return dateIn(document.fields.date) ?? dateInName(document.path) ?? document.fields.date;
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

/** Numbers and dates, also dates in quotes, are ordered as numbers; the rest as text. */
export function rankOf(document: Document, field: string): Rank {
  const [value] = valuesOf(document, field);
  if (typeof value === 'string') return dateIn(value)?.getTime() ?? value;
  return value === undefined ? null : Number(value);
}
