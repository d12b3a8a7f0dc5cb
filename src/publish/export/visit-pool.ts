import { setImmediate } from 'node:timers/promises';
import type { ThreadNotes, VisitorThread } from './visitor-thread.js';
import type { Visit, Visitor } from './visitor.js';

/** Larger batches are no faster. */
const BATCH_SIZE = 64;
/** Keeps a thread busy while the main one renders and writes. */
const BATCHES_PER_THREAD = 2;
/** For each thread, the main one included. Bounds the answers that wait in memory for an earlier one. */
const MAX_BATCHES_AHEAD = 8;

interface Batch {
  readonly paths: string[];
  visits?: Visit[];
  /** Settles when the thread that has the batch answers or ends. */
  sent?: Promise<void>;
}

/** Shares visits between the main thread and any others. */
export class VisitPool {
  constructor(
    private readonly visitor: Visitor,
    private readonly threads: readonly VisitorThread[],
    private readonly onNotes: (notes: ThreadNotes) => void,
  ) {}

  /** Visits a queue that may grow meanwhile. Answers come in its order, whichever thread was first. */
  async *visitAll(queue: readonly string[]): AsyncGenerator<[path: string, visit: Visit]> {
    const open: Batch[] = [];
    const maxOpen = MAX_BATCHES_AHEAD * (this.threads.length + 1);
    let taken = 0;
    const take = (): Batch | undefined => {
      if (taken === queue.length || open.length === maxOpen) return undefined;
      const batch = { paths: queue.slice(taken, taken + BATCH_SIZE) };
      taken += batch.paths.length;
      open.push(batch);
      return batch;
    };
    while (taken < queue.length || open.length > 0) {
      for (const thread of this.threads)
        for (let batch; thread.backlog < BATCHES_PER_THREAD && (batch = take());) this.#send(batch, thread);
      const own = open.find(({ visits, sent }) => !visits && !sent) ?? take();
      if (own) own.visits = await this.visitor.visitAll(own.paths);
      else await Promise.race(open.flatMap(({ sent }) => sent ?? []));
      // Lets the threads' messages in.
      if (this.threads.length > 0) await setImmediate();
      for (let first = open[0]; first?.visits; first = open[0]) {
        open.shift();
        for (const [index, visit] of first.visits.entries()) yield [first.paths[index] as string, visit];
      }
    }
  }

  /** A batch that its thread does not answer is left to the main one. */
  #send(batch: Batch, thread: VisitorThread): void {
    batch.sent = thread.visitAll(batch.paths).then((reply) => {
      batch.sent = undefined;
      batch.visits = reply?.visits;
      if (reply) this.onNotes(reply);
    });
  }
}
