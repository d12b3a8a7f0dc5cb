/** Compiled templates seldom have to wait, so the views return a promise only when they do. */
export type MaybePromise<T> = T | Promise<T>;

/** Undefined when the work is done already. */
export type Pending = Promise<void> | undefined;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as { then?: unknown }).then === 'function';
}

/** Converts a thenable from site code to a native Promise, since internal code tests with `instanceof`. */
export function awaitable(value: unknown): unknown {
  return isThenable(value) ? Promise.resolve(value) : value;
}

/** Continues with a value now, or once it is there. */
export function andThen<T, R>(value: MaybePromise<T>, next: (value: T) => MaybePromise<R>): MaybePromise<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Like `andThen`, for a callback with no result. */
export function whenReady<T>(value: MaybePromise<T>, next: (value: T) => Pending | void): Pending {
  return value instanceof Promise ? value.then(next) : (next(value) ?? undefined);
}

/** One item after another, waiting only for work that gives a promise. */
export function inSequence<T>(items: readonly T[], work: (item: T, index: number) => unknown, first = 0): Pending {
  for (let index = first; index < items.length; index++) {
    const pending = work(items[index] as T, index);
    if (pending instanceof Promise) return pending.then((inSequence<T>).bind(undefined, items, work, index + 1));
  }
  return undefined;
}

/** Runs `cleanUp` when `work` is over, however it ends. */
export function finallyDo(work: () => Pending, cleanUp: () => void): Pending {
  let pending: Pending;
  try {
    pending = work();
  } finally {
    if (!pending) cleanUp();
  }
  return pending?.finally(cleanUp);
}

/** try/catch for work that may throw or reject. */
export function orElse<T>(work: () => MaybePromise<T>, recover: (thrown: unknown) => MaybePromise<T>): MaybePromise<T> {
  try {
    const result = work();
    return result instanceof Promise ? result.catch(recover) : result;
  } catch (thrown) {
    return recover(thrown);
  }
}
