const SLOTS = 1024;
const SLOT_BYTES = 256;
const NONE = -1;

/**
 * The requests in flight, in memory that another thread can read while this one is blocked. Requests past the number
 * of slots are not recorded.
 */
export class RequestTable {
  /** The length of each slot's text. */
  readonly #lengths: Int32Array;
  readonly #texts: Buffer;
  readonly #free = Array.from({ length: SLOTS }, (_, slot) => slot);

  constructor(readonly memory = new SharedArrayBuffer(SLOTS * SLOT_BYTES + SLOTS * 4)) {
    this.#texts = Buffer.from(memory, 0, SLOTS * SLOT_BYTES);
    this.#lengths = new Int32Array(memory, SLOTS * SLOT_BYTES);
  }

  /** Returns the slot. The query is left out, since it may hold secrets. */
  enter(method: string, url: string): number {
    const slot = this.#free.pop() ?? NONE;
    if (slot === NONE) return slot;
    const text = `${method} ${url.split('?', 1)[0]}`;
    this.#lengths[slot] = this.#texts.write(text, slot * SLOT_BYTES, SLOT_BYTES, 'latin1');
    return slot;
  }

  release(slot: number): void {
    if (slot === NONE) return;
    this.#lengths[slot] = 0;
    this.#free.push(slot);
  }

  /** All in flight, since any of them may be the one that is running. */
  suspects(): string[] {
    return [...new Set(Array.from({ length: SLOTS }, (_, slot) => this.#textOf(slot)))].filter(Boolean);
  }

  #textOf(slot: number): string {
    const length = this.#lengths[slot];
    if (!length) return '';
    const text = this.#texts.toString('latin1', slot * SLOT_BYTES, slot * SLOT_BYTES + length);
    return text.replace(/[^ -~]/g, (character) => encodeURIComponent(character));
  }
}
