const SLOTS = 1024;
const SLOT_BYTES = 256;
const NONE = -1;
const QUESTION_MARK = 63;

/**
 * The requests in flight, in memory that another thread can read while this one is blocked. Requests past the number
 * of slots are not recorded.
 */
export class RequestTable {
  /** The length of each slot's text, and last the slot whose handler is on the stack. */
  readonly #lengths: Int32Array;
  readonly #texts: Buffer;
  readonly #free = Array.from({ length: SLOTS }, (_, slot) => slot);

  constructor(readonly memory = new SharedArrayBuffer(SLOTS * SLOT_BYTES + (SLOTS + 1) * 4)) {
    this.#texts = Buffer.from(memory, 0, SLOTS * SLOT_BYTES);
    this.#lengths = new Int32Array(memory, SLOTS * SLOT_BYTES);
  }

  /** Returns the slot. The query is left out, since it may hold secrets. */
  enter(method: string, url: string): number {
    const slot = this.#free.pop() ?? NONE;
    this.#lengths[SLOTS] = slot;
    if (slot === NONE) return slot;
    const texts = this.#texts;
    const start = slot * SLOT_BYTES;
    let end = start;
    // For text this short, a loop is quicker than a call of Buffer.write.
    for (let index = 0; index < method.length; index++) texts[end++] = method.charCodeAt(index);
    texts[end++] = 32;
    for (let index = 0; index < url.length && end < start + SLOT_BYTES; index++) {
      const code = url.charCodeAt(index);
      if (code === QUESTION_MARK) break;
      texts[end++] = code;
    }
    this.#lengths[slot] = end - start;
    return slot;
  }

  /** The handler has returned. Its request may still be in flight. */
  returned(): void {
    this.#lengths[SLOTS] = NONE;
  }

  release(slot: number): void {
    if (slot === NONE) return;
    this.#lengths[slot] = 0;
    this.#free.push(slot);
  }

  /** The request whose handler is running, or else all in flight, since any of them may have resumed. */
  suspects(): string[] {
    const running = this.#textOf(this.#lengths[SLOTS] ?? NONE);
    if (running) return [running];
    return [...new Set(Array.from({ length: SLOTS }, (_, slot) => this.#textOf(slot)))].filter(Boolean);
  }

  #textOf(slot: number): string {
    const length = this.#lengths[slot];
    if (!length) return '';
    const text = this.#texts.toString('latin1', slot * SLOT_BYTES, slot * SLOT_BYTES + length);
    return text.replace(/[^ -~]/g, (character) => encodeURIComponent(character));
  }
}
