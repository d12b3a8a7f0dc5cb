/** Where a reader puts each mistake before it goes on. Serving stops at the first; `check` lists them all. */
export interface Collector {
  report(problem: unknown): void;
  /** The result of `work`. If it throws, that is reported and the result is undefined. */
  attempt<T>(work: () => T): T | undefined;
}

/** The collector for serving. */
export const FAIL_FAST: Collector = {
  report(problem) {
    throw problem;
  },
  attempt: (work) => work(),
};

export function collectWith(report: (problem: unknown) => void): Collector {
  return {
    report,
    attempt(work) {
      try {
        return work();
      } catch (error) {
        return void report(error);
      }
    },
  };
}

/** Undefined if `read` throws. For a file whose mistakes are reported by another of its readers. */
export const ifReadable = <T>(read: () => T): T | undefined => collectWith(() => undefined).attempt(read);
