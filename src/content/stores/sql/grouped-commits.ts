import { setImmediate } from 'node:timers/promises';
import type { SqlDatabase, Transaction } from '../../../database/database.js';

/** Few enough for a distant PostgreSQL to finish within its time limit. */
const MAX_GROUP = 12;
const MAX_GATHERING_MILLISECONDS = 10;
/** A turn of the event loop that is shorter than this has answered no request. */
const IDLE_TURN_MILLISECONDS = 0.1;

interface Waiting {
  /** Gives the function that reports its result, to be called after the commit. */
  steps: Transaction<() => void>;
  fail(error: unknown): void;
}

/** Transactions that arrive together share one commit, since waiting for the disk is most of a write's cost. */
export class GroupedCommits {
  readonly #waiting: Waiting[] = [];
  #isRunning = false;

  constructor(
    private readonly database: SqlDatabase,
    private readonly begin: () => Transaction<void>,
  ) {}

  /** Resolves after the commit. A failure rejects the whole group, none of which is then stored. */
  add<T>(transaction: Transaction<T>): Promise<T> {
    return new Promise((resolve, fail) => {
      function* steps(): Waiting['steps'] {
        const result = yield* transaction;
        return () => resolve(result);
      }
      this.#waiting.push({ steps: steps(), fail });
      if (!this.#isRunning) void this.#run();
    });
  }

  /** For a transaction so large that it might make others fail. */
  alone<T>(transaction: Transaction<T>): Promise<T> {
    return this.database.change(this.#joined([transaction])).then(([result]) => result as T);
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    while (this.#waiting.length > 0) {
      await this.#gather();
      const group = this.#waiting.splice(0, MAX_GROUP);
      try {
        for (const report of await this.database.change(this.#joined(group.map(({ steps }) => steps)))) report();
      } catch (error) {
        for (const waiting of group) waiting.fail(error);
      }
    }
    this.#isRunning = false;
  }

  /** A busy server will soon have more to write, so it waits a little. An idle one commits at once. */
  async #gather(): Promise<void> {
    const deadline = performance.now() + MAX_GATHERING_MILLISECONDS;
    let wasBusy: boolean;
    do {
      const started = performance.now();
      await setImmediate();
      wasBusy = performance.now() - started > IDLE_TURN_MILLISECONDS;
    } while (wasBusy && this.#waiting.length < MAX_GROUP && performance.now() < deadline);
  }

  *#joined<T>(transactions: Transaction<T>[]): Transaction<T[]> {
    const results: T[] = [];
    yield* this.begin();
    for (const transaction of transactions) results.push(yield* transaction);
    return results;
  }
}
