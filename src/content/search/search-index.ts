import type { Document } from '../entries/document.js';
import { wordsOf } from './words.js';
import type { Documents } from '../queries/snapshot.js';
import { SortedLists } from '../queries/sorted-lists.js';

type WordCounts = ReadonlyMap<string, number>;

/** A search so far, by document id. */
interface Tally {
  readonly scores: Float64Array;
  /** How many of the first words a document has. */
  readonly wordsFound: Uint8Array;
}

/** The parameters of BM25+ (Lv and Zhai, 2011). */
const K = 1.2;
const B = 0.7;
const DELTA = 0.5;

/** A posting is one number: a document's id times this, plus how often the document has the word. */
const COUNTS = 256;

/** An inverted index of one field. Documents are known by small whole numbers. */
class FieldIndex {
  readonly #wordIds = new Map<string, number>();
  /** By word id. */
  readonly #postings = new SortedLists();
  readonly #freeWordIds: number[] = [];
  /** By document id: the number of its different words. */
  readonly #lengths: number[] = [];
  #totalLength = 0;

  constructor(private readonly weight: number) {}

  add(id: number, counts: WordCounts): void {
    for (const [word, count] of counts)
      this.#postings.insert(this.#wordIds.get(word) ?? this.#learn(word), id * COUNTS + Math.min(count, COUNTS - 1));
    this.#lengths[id] = counts.size;
    this.#totalLength += counts.size;
  }

  /** `counts` are those that the document was added with. */
  remove(id: number, counts: WordCounts): void {
    for (const word of counts.keys()) {
      const wordId = this.#wordIds.get(word)!;
      if (this.#postings.removeFrom(wordId, id * COUNTS) > 0) continue;
      this.#wordIds.delete(word);
      this.#freeWordIds.push(wordId);
    }
    this.#totalLength -= counts.size;
  }

  /** Credits each document that has the word and all before this `position`. `total` is the number of documents. */
  score(word: string, position: number, total: number, { scores, wordsFound }: Tally): void {
    const wordId = this.#wordIds.get(word);
    if (wordId === undefined) return;
    const postings = this.#postings.get(wordId);
    const weight = this.weight * Math.log(1 + (total - postings.length + 0.5) / (postings.length + 0.5));
    const averageLength = this.#totalLength / total;
    for (const posting of postings) {
      const id = Math.floor(posting / COUNTS);
      if (wordsFound[id]! < position) continue;
      const count = posting - id * COUNTS;
      const damping = K * (1 - B + (B * this.#lengths[id]!) / averageLength);
      wordsFound[id] = position + 1;
      scores[id]! += weight * (DELTA + (count * (K + 1)) / (count + damping));
    }
  }

  /** Returns the word's id. */
  #learn(word: string): number {
    const wordId = this.#freeWordIds.pop() ?? this.#wordIds.size;
    // V8 keeps a substring of 13 characters or more as a view, which would keep the whole text alive.
    const copy = word.length < 13 ? word : Buffer.from(word).toString();
    this.#wordIds.set(copy, wordId);
    return wordId;
  }
}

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
  search(words: readonly string[], among: Pick<Documents, 'at'>): { ids: number[]; scores: Float64Array } {
    const { length } = this.#documents;
    const tally = { scores: new Float64Array(length), wordsFound: new Uint8Array(length) };
    for (const [position, word] of words.entries())
      for (const { index } of this.#fields) index.score(word, position, this.#size, tally);
    const ids: number[] = [];
    for (let id = 0; id < length && words.length > 0; id++) {
      if (tally.wordsFound[id] !== words.length) continue;
      // The index may be ahead of `among`, and have given the id to another entry.
      const document = this.#documents[id];
      if (among.at(id)?.path === document?.path) ids.push(id);
    }
    return { ids, scores: tally.scores };
  }
}
