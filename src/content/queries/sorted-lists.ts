/** The room that a list takes, as a power of two. */
const sizeClassOf = (length: number): number => 32 - Math.clz32(length - 1);

/** The place of the first value that is at least `value`. */
function placeIn(values: Uint32Array, value: number): number {
  let low = 0;
  for (let high = values.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (values[middle]! < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Room is added in chunks of up to this many values. To copy one growing array would hold up requests. */
const CHUNK = 2 ** 18;

/**
 * Many numbered lists of sorted integers in a few typed arrays. They take four bytes a value, and nothing of the
 * JavaScript heap, which V8 lets grow to a multiple of what it holds.
 */
export class SortedLists {
  readonly #chunks = [new Uint32Array(256)];
  /** Of the last chunk. */
  #used = 0;
  /** Each list's block: its chunk's number times CHUNK, plus its start there. */
  readonly #blocks: number[] = [];
  readonly #lengths: number[] = [];
  /** The unused blocks, by size class. */
  readonly #free: number[][] = [];

  /** A view that holds until the next change. */
  get(list: number): Uint32Array {
    return this.#view(this.#blocks[list]!, this.#lengths[list]!);
  }

  insert(list: number, value: number): void {
    const length = this.#lengths[list] ?? 0;
    this.#resize(list, length, length + 1);
    const block = this.#blocks[list]!;
    const chunk = this.#chunks[Math.floor(block / CHUNK)]!;
    const end = (block % CHUNK) + length;
    if (length === 0 || chunk[end - 1]! < value) chunk[end] = value;
    else {
      const values = this.get(list);
      const place = placeIn(values.subarray(0, length), value);
      values.copyWithin(place + 1, place)[place] = value;
    }
  }

  /** Removes the first value that is at least `value`, and returns how many are left. */
  removeFrom(list: number, value: number): number {
    const values = this.get(list);
    const place = placeIn(values, value);
    values.copyWithin(place, place + 1);
    this.#resize(list, values.length, values.length - 1);
    return values.length - 1;
  }

  #view(block: number, length: number): Uint32Array {
    const start = block % CHUNK;
    return this.#chunks[Math.floor(block / CHUNK)]!.subarray(start, start + length);
  }

  #resize(list: number, before: number, after: number): void {
    this.#lengths[list] = after;
    if (sizeClassOf(before) === sizeClassOf(after)) return;
    const old = this.#blocks[list] ?? 0;
    if (after > 0) {
      const block = (this.#blocks[list] = this.#allocate(sizeClassOf(after)));
      const kept = Math.min(before, after);
      this.#view(block, kept).set(this.#view(old, kept));
    }
    if (before > 0) (this.#free[sizeClassOf(before)] ??= []).push(old);
  }

  #allocate(sizeClass: number): number {
    const unused = this.#free[sizeClass]?.pop();
    if (unused !== undefined) return unused;
    const size = 2 ** sizeClass;
    const { length } = this.#chunks.at(-1)!;
    if (this.#used + size > length) {
      this.#chunks.push(new Uint32Array(Math.max(size, Math.min(2 * length, CHUNK))));
      this.#used = 0;
    }
    this.#used += size;
    return (this.#chunks.length - 1) * CHUNK + this.#used - size;
  }
}
