/** Rejects with `late()` when `work` has not settled in time. The work itself goes on. */
export function withTimeout<T>(seconds: number, work: PromiseLike<T>, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), seconds * 1000);
    void Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

/** The result of `work`; undefined if it fails or has not settled in time. */
export function waitAtMost<T>(seconds: number, work: PromiseLike<T>): Promise<T | undefined> {
  return withTimeout(seconds, work, () => new Error()).catch(() => undefined);
}
