import { AsyncLocalStorage } from 'node:async_hooks';

/** Site code that runs only to show whom it turns away. Whatever stores or sends must ask `currentDryRun` first. */
export class DryRun {
  /** Stands in for the site's attributes that the code sets. */
  readonly attributes = new Map<string, unknown>();
  hasReadContent = false;
  /** Lists wait for what a guard says, so its own lists cannot be filtered by guards. */
  isAskingGuards = false;
}

/** The making of a service that all requests share. It is real, even if a dry run is the first to need it. */
export interface ServiceMaking {
  waitsForQuery: boolean;
}

interface Work {
  readonly dryRun?: DryRun;
  readonly making?: ServiceMaking;
  isOver?: boolean;
}

const storage = new AsyncLocalStorage<Work>();
const makings = new WeakMap<object, ServiceMaking>();
let running = 0;

function currentWork(): Work | undefined {
  const work = running > 0 ? storage.getStore() : undefined;
  // A timer that a module started while it loaded keeps the context for ever, and its writes are real.
  return work?.isOver ? undefined : work;
}

function runAs<T>(work: Work, start: () => T): T {
  const end = (): void => {
    work.isOver = true;
    if (work.making && !work.dryRun) work.making.waitsForQuery = false;
    // Tracking contexts slows every promise of the process.
    if (--running === 0) setImmediate(() => running === 0 && storage.disable()).unref();
  };
  running++;
  let result: T | undefined;
  try {
    return (result = storage.run(work, start));
  } finally {
    if (result instanceof Promise) result.then(end, end);
    else end();
  }
}

export const currentDryRun = (): DryRun | undefined => currentWork()?.dryRun;

export const isAskingGuards = (): boolean => currentDryRun()?.isAskingGuards === true;

export const currentMaking = (): ServiceMaking | undefined => currentWork()?.making;

export function dryRun<T>(start: (run: DryRun) => Promise<T>): Promise<T> {
  const run = new DryRun();
  return runAs({ dryRun: run, making: currentMaking() }, () => start(run));
}

export function makeShared<T extends object>(make: () => T): T {
  const making = { waitsForQuery: false };
  const instance = runAs({ making }, make);
  makings.set(instance, making);
  return instance;
}

/** Whether waiting for this service would never end, since it may be waiting for the dry run that asks. */
export const wouldDeadlock = (service: unknown): boolean =>
  currentMaking() !== undefined && service instanceof Promise && makings.get(service)?.waitsForQuery === true;
