import { setImmediate as nextTurn } from 'node:timers/promises';
import { decodeData } from './session-data.js';
import type { SessionSettings } from './session-state.js';

const [SHORTEST_PAUSE, LONGEST_PAUSE] = [100, 60_000];

/** Removes expired sessions from time to time. Returns the function that stops it. */
export function startSweeping(settings: SessionSettings, onError: (error: unknown) => void): () => Promise<void> {
  const { store, timeoutMilliseconds, endListeners } = settings;
  let sweeping: Promise<void> | undefined;
  let isStopped = false;

  function announce(bytes: Buffer): void {
    try {
      for (const listener of endListeners) listener(decodeData(bytes));
    } catch (error) {
      onError(error);
    }
  }

  async function sweep(): Promise<void> {
    while (!isStopped) {
      const expired = await store.sweep();
      if (expired.length === 0) return;
      expired.forEach(announce);
      await nextTurn();
    }
  }

  const start = (): void => {
    sweeping ??= sweep()
      .catch(onError)
      .finally(() => (sweeping = undefined));
  };
  const timer = setInterval(start, Math.max(SHORTEST_PAUSE, Math.min(timeoutMilliseconds, LONGEST_PAUSE))).unref();
  return async () => {
    isStopped = true;
    clearInterval(timer);
    await sweeping;
  };
}
