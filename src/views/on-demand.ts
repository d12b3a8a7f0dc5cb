import type { MaybePromise } from './maybe-promise.js';

/** Loads something at the first call. Once it is there, callers do not wait. */
export function onDemand<T>(load: () => Promise<T>): () => MaybePromise<T> {
  let current: MaybePromise<T> | undefined;
  return () => (current ??= load().then((loaded) => (current = loaded)));
}
