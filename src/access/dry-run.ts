import { AsyncLocalStorage } from 'node:async_hooks';

/** Site code that runs only to show whom it turns away. Whatever stores or sends must ask `currentDryRun` first. */
export class DryRun {
  /** Stands in for the site's attributes that the code sets. */
  readonly attributes = new Map<string, unknown>();
  hasReadContent = false;
  isOver = false;
}

const storage = new AsyncLocalStorage<DryRun>();
let running = 0;

export function currentDryRun(): DryRun | undefined {
  const run = running > 0 ? storage.getStore() : undefined;
  // A timer that a module started while it loaded keeps the context for ever, and its writes are real.
  return run?.isOver ? undefined : run;
}

export async function dryRun<T>(work: (run: DryRun) => Promise<T>): Promise<T> {
  const run = new DryRun();
  running++;
  try {
    return await storage.run(run, work, run);
  } finally {
    run.isOver = true;
    // Tracking contexts slows every promise of the process.
    if (--running === 0) setImmediate(() => running === 0 && storage.disable()).unref();
  }
}
