import { createRequire } from 'node:module';
import type MiniSearch from 'minisearch';
import type { Document } from '../entries/document.js';
import { wordsOf } from '../entries/words.js';

const require = createRequire(import.meta.url);
const BOOST = { title: 5, tags: 2 };

function textIn(value: unknown, depth = 0): string {
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  if (typeof value !== 'object' || value === null || depth > 3) return '';
  return Object.values(value)
    .map((item) => textIn(item, depth + 1))
    .join(' ');
}

function fieldText(document: Document, field: string): string {
  if (field === 'id') return document.path;
  if (field !== 'text') return textIn(document.fields[field]);
  return `${textIn(document.data)} ${document.searchText}`;
}

/** Ranked full-text search over the title, the tags, the other front matter and the body. */
export class SearchIndex {
  readonly #index = new (require('minisearch') as typeof MiniSearch)<Document>({
    fields: ['title', 'tags', 'text'],
    extractField: fieldText,
    tokenize: wordsOf,
    processTerm: (word) => word,
  });

  constructor(documents: Iterable<Document>) {
    for (const document of documents) this.#index.add(document);
  }

  replace(before: Document | undefined, after: Document | undefined): void {
    if (before) this.#index.remove(before);
    if (after) this.#index.add(after);
  }

  /** The score of each path that has all the words. */
  scores(words: readonly string[]): Map<string, number> {
    const found = this.#index.search(words.join(' '), { combineWith: 'AND', boost: BOOST });
    return new Map(found.map(({ id, score }) => [id as string, score]));
  }
}
