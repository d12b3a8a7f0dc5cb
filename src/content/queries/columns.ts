import { LRUCache } from 'lru-cache';
import type { Document } from '../entries/document.js';
import { slugOf } from '../entries/slug.js';
import { keyOf, rankOf, valuesOf, type Rank } from './field-values.js';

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

const keysIn = (document: Document, field: string): string[] => distinct(valuesOf(document, field).map(keyOf));

/** What entries are sorted, filtered and counted by, kept for the fields in use: reading costs more than comparing. */
export class Columns {
  readonly tags = columnOf((document) => keysIn(document, 'tags'));
  /** Each tag and its slug. */
  readonly tagNames = columnOf((document) => distinct(keysIn(document, 'tags').flatMap((tag) => [tag, slugOf(tag)])));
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

  /** The different values of a field, as text. */
  keysOf(field: string): Column<readonly string[]> {
    return field === 'tags' ? this.tags : this.#keys.memo(field);
  }

  /** Reads ahead what searches most often use, so that the first of each kind is no slower than the next. */
  prepare(id: number, document: Document): void {
    for (const column of [this.ranksOf('date'), this.ranksOf('title'), this.tagNames]) column(id, document);
  }
}
