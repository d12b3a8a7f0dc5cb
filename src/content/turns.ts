// Work that grows with the site is done in batches, and other requests are answered in between.
import { setImmediate } from 'node:timers/promises';

const BATCH_MILLISECONDS = 8;

/** So few steps never wait for a turn, however busy the server is. */
const STEPS_AT_ONCE = 32;

let lastTurn = Promise.resolve();
/** All the work in one turn of the event loop shares one batch, or many requests at once would add up. */
let batchEnd: number | undefined;

function isBatchOver(): boolean {
  if (batchEnd === undefined) {
    batchEnd = performance.now() + BATCH_MILLISECONDS;
    void setImmediate().then(() => (batchEnd = undefined));
  }
  return performance.now() > batchEnd;
}

/** One caller goes on in each turn of the event loop, however many are waiting. */
export function nextTurn(): Promise<void> {
  lastTurn = lastTurn.then(async () => {
    await setImmediate();
    batchEnd = undefined;
  });
  return lastTurn;
}

/** Calls `step` until it returns false. */
export async function repeatInTurns(step: () => boolean): Promise<void> {
  for (let count = 1; step(); count++) {
    if (count >= STEPS_AT_ONCE && isBatchOver()) await nextTurn();
  }
}

/** Visits the items in order, and awaits a promise that `visit` returns. */
export async function forEachInTurns<T>(items: Iterable<T>, visit: (item: T) => unknown): Promise<void> {
  let count = 0;
  for (const item of items) {
    const visiting = visit(item);
    if (visiting instanceof Promise) await visiting;
    if (++count >= STEPS_AT_ONCE && isBatchOver()) await nextTurn();
  }
}
