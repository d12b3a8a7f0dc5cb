/** A long turn of the event loop must not keep its first replies back. */
const MAX_DELAY_MILLISECONDS = 3;

let waiting: (() => void)[] = [];
let dueAt = 0;

function release(): void {
  const released = waiting;
  waiting = [];
  for (const resolve of released) resolve();
}

/**
 * Resolves at the end of this turn of the event loop, so that the turn's replies are compressed and written together. Under load, a write
 * after each page wakes the client for every reply, and pushes the server's own code out of the processor's caches.
 */
export function joinWriteBatch(): Promise<void> {
  return new Promise((resolve) => {
    const now = performance.now();
    if (waiting.push(resolve) === 1) {
      dueAt = now + MAX_DELAY_MILLISECONDS;
      setImmediate(release);
    } else if (now >= dueAt) release();
  });
}
