import { setImmediate } from 'node:timers/promises';
import type { MaybePromise, Pending } from '../views/maybe-promise.js';

/** Long work, which yields wherever it may be interrupted. It yields a promise to wait for that. */
export type Steps<T = void> = Generator<Pending, T, void>;

const SLICE_MILLISECONDS = 8;

/** Work of this many steps is never interrupted, so a small site is synchronous on the slowest machine. */
const STEPS_AT_ONCE = 64;

let lastTurn = Promise.resolve();
let isTrying = false;
/** The tasks that start in one turn of the event loop share a slice, or many requests at once would add up. */
let spentInTurn = 0;

function spend(milliseconds: number): void {
  if (spentInTurn === 0) void setImmediate().then(() => (spentInTurn = 0));
  spentInTurn += milliseconds;
}

/** One task runs in each turn of the event loop, however many there are. */
export const nextTurn = (): Promise<void> => (lastTurn = lastTurn.then(() => setImmediate()));

/** Ends an attempt of `tryNow`. Code that catches errors in between must throw it on. */
export class Unfinished extends Error {
  constructor(readonly done: Promise<void>) {
    super('an index is still being built');
  }
}

/** Runs steps in slices of time, between which other requests are answered. */
export class Task<T = void> {
  #outcome: (() => T) | undefined;
  #running: Promise<T> | undefined;

  constructor(private readonly steps: Steps<T>) {}

  get isOver(): boolean {
    return this.#outcome !== undefined;
  }

  /** A promise only if the work takes more than one slice. */
  result(): MaybePromise<T> {
    if (!this.#outcome && !this.#running) {
      const awaited = this.#run(SLICE_MILLISECONDS - spentInTurn, STEPS_AT_ONCE);
      if (!this.#outcome) this.#running = this.#runOn(awaited);
    }
    return this.#outcome ? this.#outcome() : this.#running!;
  }

  /** Does the rest at once, except within `tryNow`. Only for steps that yield no promise. */
  resultNow(): T {
    if (!isTrying && !this.#outcome) void this.#run(Infinity);
    const result = this.result();
    if (!(result instanceof Promise)) return result;
    const done = result.then(() => undefined);
    // The attempt's caller need not wait. Then the next one meets the failure.
    done.catch(() => undefined);
    throw new Unfinished(done);
  }

  async #runOn(first: Pending): Promise<T> {
    for (let awaited = first; !this.#outcome; awaited = this.#outcome ? undefined : this.#run(SLICE_MILLISECONDS)) {
      await awaited?.catch((error: unknown) => this.#fail(error));
      await nextTurn();
    }
    return this.#outcome();
  }

  #run(milliseconds: number, leastSteps = 1): Pending {
    const start = performance.now();
    const wasTrying = isTrying;
    // An Unfinished would end the steps for good.
    isTrying = false;
    let count = 0;
    try {
      for (; count < leastSteps || performance.now() < start + milliseconds; count++) {
        const step = this.steps.next();
        if (step.done) return void (this.#outcome = () => step.value);
        if (step.value) return step.value;
      }
    } catch (error) {
      this.#fail(error);
    } finally {
      isTrying = wasTrying;
      if (leastSteps > 1 && count >= leastSteps) spend(performance.now() - start);
    }
    return undefined;
  }

  #fail(error: unknown): void {
    this.#outcome = () => {
      throw error;
    };
  }
}

/** The result of synchronous code or, if that needs an unfinished task, a promise of when to try again. */
export function tryNow<T>(attempt: () => T): T | Promise<void> {
  const before = isTrying;
  isTrying = true;
  try {
    return attempt();
  } catch (error) {
    if (error instanceof Unfinished) return error.done;
    throw error;
  } finally {
    isTrying = before;
  }
}

/** Repeats synchronous code until it needs no unfinished task. */
export function withoutBlocking<T>(attempt: () => T): MaybePromise<T> {
  const result = tryNow(attempt);
  return result instanceof Promise ? result.then(() => withoutBlocking(attempt)) : result;
}

/** Calls `visit` for each item, for work that is too light to be a step of its own. */
export function* forEachInSteps<T>(items: Iterable<T>, visit: (item: T, index: number) => void): Steps {
  let index = 0;
  for (const item of items) {
    visit(item, index);
    if (++index % 16 === 0) yield;
  }
}

/** Like `for` with `await`, where what is awaited may be ready at once and so lets no other request in. */
export async function forEachInTurns<T>(items: Iterable<T>, visit: (item: T) => MaybePromise<void>): Promise<void> {
  let end = performance.now() + SLICE_MILLISECONDS;
  for (const item of items) {
    await visit(item);
    if (performance.now() < end) continue;
    await nextTurn();
    end = performance.now() + SLICE_MILLISECONDS;
  }
}
