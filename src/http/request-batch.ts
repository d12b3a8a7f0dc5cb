// Requests that arrive together take each step together, down to writing their replies. Taken one by one, each would
// push the code of the others' steps out of the processor's caches, and wake its client on its own.
import { setImmediate } from 'node:timers';

/** A request waits for the others in its batch, so a batch is sized to take this long. Slow pages go one at a time. */
const BATCH_MILLISECONDS = 3;
const MAX_SIZE = 32;

const waiting: (() => void)[] = [];
let size = 1;
let running = 0;

function scheduleBatch(): void {
  let started = 0;
  setImmediate(() => {
    [running, started] = [Math.min(size, waiting.length), performance.now()];
    for (const start of waiting.slice(0, running)) start();
  });
  // By now the batch has done all that it can without waiting.
  setImmediate(() => {
    size = Math.min(MAX_SIZE, Math.ceil((running * BATCH_MILLISECONDS) / (performance.now() - started)));
    waiting.splice(0, running);
    running = 0;
    if (waiting.length > 0) scheduleBatch();
  });
}

export const isBatchRunning = (): boolean => running > 0;

/** Resolves when the request's batch starts, which on an idle server is at the end of this turn of the event loop. */
export function joinRequestBatch(): Promise<void> {
  return new Promise((start) => {
    if (waiting.push(start) === 1) scheduleBatch();
  });
}
