import type { Document } from '../entries/document.js';
import { wordsOf } from '../entries/words.js';
import { FieldIndex, type WordCounts } from './field-index.js';
import type { Documents } from './snapshot.js';

const WEIGHTS = { title: 5, tags: 2, text: 1 };

/** How much of each field of an untrusted entry is indexed. */
const UNTRUSTED = { characters: 500_000, differentWords: 20_000 };
const CHUNK = /[^]{1,10000}\S{0,200}/gu;

function textIn(value: unknown, depth = 0): string {
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  if (typeof value !== 'object' || value === null || depth > 3) return '';
  return Object.values(value)
    .map((item) => textIn(item, depth + 1))
    .join(' ');
}

function wordCountsOf(document: Document, field: string): WordCounts {
  const text = field === 'text' ? `${textIn(document.data)} ${document.searchText}` : textIn(document.fields[field]);
  const counts = new Map<string, number>();
  let characters = 0;
  const count = (part: string): void => {
    for (const word of wordsOf(part)) {
      counts.set(word, (counts.get(word) ?? 0) + 1);
      characters += word.length + 1;
    }
  };
  if (document.isTrusted) count(text);
  else {
    // In chunks, because folding can make a text 18 times as long.
    for (const [chunk] of text.matchAll(CHUNK)) {
      count(chunk);
      if (counts.size >= UNTRUSTED.differentWords || characters >= UNTRUSTED.characters) break;
    }
  }
  return counts;
}

/**
 * Ranked full-text search over the title, the tags, the other front matter and the body.
 * It can be searched between any two changes, so a caller may fill it a few documents at a time.
 */
export class SearchIndex {
  readonly #fields = Object.entries(WEIGHTS).map(([name, weight]) => ({ name, index: new FieldIndex(weight) }));
  readonly #documents: (Document | undefined)[] = [];
  #size = 0;

  /** Takes the place of any document with this id. */
  set(id: number, document: Document | undefined): void {
    const old = this.#documents[id];
    // A document never changes, so reading it again saves keeping a list of its words.
    const [before, after] = [old, document].map((it) => it && this.#fields.map(({ name }) => wordCountsOf(it, name)));
    for (const [field, { index }] of this.#fields.entries()) {
      if (before) index.remove(id, before[field]!);
      if (after) index.add(id, after[field]!);
    }
    this.#documents[id] = document;
    this.#size += Number(document !== undefined) - Number(old !== undefined);
  }

  /** The ids in `among` of the documents that have all the words, and the scores by id. */
  search(words: readonly string[], among: Documents): { ids: number[]; scores: Float64Array } {
    const { length } = this.#documents;
    const tally = { scores: new Float64Array(length), wordsFound: new Uint8Array(length) };
    for (const [position, word] of words.entries())
      for (const { index } of this.#fields) index.score(word, position, this.#size, tally);
    const ids: number[] = [];
    for (let id = 0; id < length && words.length > 0; id++) {
      if (tally.wordsFound[id] !== words.length) continue;
      // The index may be ahead of `among`, and have given the id to another entry.
      const document = this.#documents[id];
      if (among[id] === document || among[id]?.path === document?.path) ids.push(id);
    }
    return { ids, scores: tally.scores };
  }
}
