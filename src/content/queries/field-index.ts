import { SortedLists } from './sorted-lists.js';

export type WordCounts = ReadonlyMap<string, number>;

/** A search so far, by document id. */
export interface Tally {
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
export class FieldIndex {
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
