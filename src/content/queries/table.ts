const BITS = 8;
const CHUNK = 2 ** BITS;

/**
 * Values by id. It never changes, so work in batches can go on reading it. A changed copy shares all the chunks that it
 * leaves alone, so making one, and finding what differs in it, cost about as much as the change.
 */
export class Table<T> {
  constructor(
    private readonly chunks: readonly (readonly (T | undefined)[])[] = [],
    /** How many ids have a value. */
    readonly size = 0,
  ) {}

  at(id: number): T | undefined {
    return this.chunks[id >> BITS]?.[id & (CHUNK - 1)];
  }

  *entries(): Generator<[id: number, value: T], void> {
    for (let id = 0; id < this.chunks.length * CHUNK; id++) {
      const value = this.at(id);
      if (value !== undefined) yield [id, value];
    }
  }

  /** Gives this very table if nothing differs. */
  with(changes: ReadonlyMap<number, T | undefined>): Table<T> {
    let chunks: (T | undefined)[][] | undefined;
    let { size } = this;
    for (const [id, value] of changes) {
      if (this.at(id) === value) continue;
      size += Number(value !== undefined) - Number(this.at(id) !== undefined);
      chunks ??= this.chunks.slice() as (T | undefined)[][];
      const index = id >> BITS;
      while (chunks.length <= index) chunks.push(Array<T | undefined>(CHUNK).fill(undefined));
      if (chunks[index] === this.chunks[index]) chunks[index] = chunks[index]!.slice();
      chunks[index]![id & (CHUNK - 1)] = value;
    }
    return chunks ? new Table(chunks, size) : this;
  }

  /** The ids whose values differ, in order. */
  changesFrom(other: Table<T>): number[] {
    const ids: number[] = [];
    for (let index = 0; index < Math.max(this.chunks.length, other.chunks.length); index++) {
      const [own, others] = [this.chunks[index], other.chunks[index]];
      if (own === others) continue;
      for (let place = 0; place < CHUNK; place++) if (own?.[place] !== others?.[place]) ids.push(index * CHUNK + place);
    }
    return ids;
  }
}

/** Ids in some order. Like a table, it never changes, and a changed copy shares most of it. */
export class Sequence {
  readonly length: number;

  private constructor(private readonly chunks: readonly (readonly number[])[]) {
    this.length = chunks.reduce((sum, { length }) => sum + length, 0);
  }

  static of(ids: readonly number[]): Sequence {
    return new Sequence(chunked(ids));
  }

  slice(start = 0, end = this.length): number[] {
    const ids: number[] = [];
    let offset = 0;
    for (const chunk of this.chunks) {
      if (offset >= end) break;
      if (offset + chunk.length > start) ids.push(...chunk.slice(Math.max(0, start - offset), end - offset));
      offset += chunk.length;
    }
    return ids;
  }

  indexOf(id: number): number {
    let offset = 0;
    for (const chunk of this.chunks) {
      if (chunk.includes(id)) return offset + chunk.indexOf(id);
      offset += chunk.length;
    }
    return -1;
  }

  /** `isBefore` tells whether another id comes before this one. */
  with(id: number, isBefore: (other: number) => boolean): Sequence {
    return this.#changedAt(isBefore, (chunk, place) => chunk.toSpliced(place, 0, id));
  }

  without(id: number, isBefore: (other: number) => boolean): Sequence {
    return this.#changedAt(isBefore, (chunk) => chunk.filter((other) => other !== id));
  }

  #changedAt(
    isBefore: (id: number) => boolean,
    change: (chunk: readonly number[], place: number) => number[],
  ): Sequence {
    const { chunks } = this;
    const index = firstNot(chunks.length - 1, (at) => isBefore(chunks[at]!.at(-1)!));
    const chunk = chunks[index] ?? [];
    const changed = change(
      chunk,
      firstNot(chunk.length, (at) => isBefore(chunk[at]!)),
    );
    const parts = changed.length > 2 * CHUNK || changed.length === 0 ? chunked(changed) : [changed];
    return new Sequence(chunks.toSpliced(index, 1, ...parts));
  }
}

const chunked = (ids: readonly number[]): number[][] =>
  Array.from({ length: Math.ceil(ids.length / CHUNK) }, (_, index) => ids.slice(index * CHUNK, (index + 1) * CHUNK));

/** A binary search for the first place that fails a test which all before it pass. */
export function firstNot(length: number, passes: (place: number) => boolean): number {
  let low = 0;
  for (let high = length; low < high;) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
