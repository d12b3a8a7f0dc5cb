import type { Steps } from '../time-slices.js';

const SHORT_RUN = 64;
const SAMPLE_SIZE = 15;
const COMPARISONS_IN_A_STEP = 128;

/** A list that sorts only the parts that are read, by incremental quicksort: one page takes linear time. */
export class LazilySorted<T> {
  readonly #order: Uint32Array;
  /** 1 where `#order` is final. Every item lies between the same two such places as it will in the end. */
  readonly #settled: Uint8Array;
  /** Several readers may be sorting at once. Each finishes the pass that another has begun. */
  #pass: Steps | undefined;

  /** `compare` takes two positions in `unsorted`, and must break all ties. */
  constructor(
    readonly unsorted: readonly T[],
    private readonly compare: (a: number, b: number) => number,
  ) {
    this.#order = new Uint32Array(unsorted.length);
    for (let position = 0; position < unsorted.length; position++) this.#order[position] = position;
    this.#settled = new Uint8Array(unsorted.length);
  }

  get length(): number {
    return this.unsorted.length;
  }

  *slice(start: number, wantedEnd: number): Steps<T[]> {
    const end = Math.min(wantedEnd, this.length);
    const items: T[] = [];
    for (let place = start; place < end; place++) {
      while (!this.#settled[place]) yield this.#advance(place, end);
      items.push(this.unsorted[this.#order[place]!]!);
    }
    return items;
  }

  /** Where the item at a position in `unsorted` lies in the sorted list. */
  *placeOf(position: number): Steps<number> {
    for (;;) {
      const place = this.#order.indexOf(position);
      if (this.#settled[place]) return place;
      do yield this.#advance(place, this.length);
      while (this.#pass);
    }
  }

  /** One step towards settling the places from `place` up to `end`. */
  #advance(place: number, end: number): undefined {
    if ((this.#pass ??= this.#passOver(place, end)).next().done) this.#pass = undefined;
  }

  *#passOver(place: number, end: number): Steps {
    const from = this.#settled.lastIndexOf(1, place) + 1;
    const next = this.#settled.indexOf(1, place);
    const to = next < 0 ? this.length : next;
    if (to - from > SHORT_RUN) return yield* this.#partition(from, to, Math.min(0.5, (end - from) / (to - from)));
    this.#order.subarray(from, to).sort(this.compare);
    this.#settled.fill(1, from, to);
  }

  /**
   * The pivot has about `share` of the items before it, so a first page takes little more than one pass.
   * It comes from a random sample, so that no order of the items is slow every time.
   */
  *#partition(from: number, to: number, share: number): Steps {
    const last = to - 1;
    const sample = Array.from({ length: SAMPLE_SIZE }, () => from + Math.floor(Math.random() * (to - from)));
    sample.sort((a, b) => (a === b ? 0 : this.compare(this.#order[a]!, this.#order[b]!)));
    this.#swap(sample[Math.floor(share * SAMPLE_SIZE)]!, last);
    const pivot = this.#order[last]!;
    let border = from;
    for (let place = from; place < last; place++) {
      if (this.compare(this.#order[place]!, pivot) < 0) this.#swap(place, border++);
      if ((last - place) % COMPARISONS_IN_A_STEP === 0) yield;
    }
    this.#swap(border, last);
    this.#settled[border] = 1;
  }

  #swap(a: number, b: number): void {
    const held = this.#order[a]!;
    this.#order[a] = this.#order[b]!;
    this.#order[b] = held;
  }
}
