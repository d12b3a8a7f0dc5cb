import { Worker } from 'node:worker_threads';
import type { ListedPage } from '../sitemap/sitemap-files.js';
import type { Finding } from './finding.js';
import type { Visit } from './visitor.js';

/** What visits leave outside their answers. */
export interface ThreadNotes {
  listed: [key: string, page: ListedPage][];
  references: Finding[];
  warnings: string[];
}

export interface ThreadReply extends ThreadNotes {
  visits: Visit[];
}

/** Parsing makes much short-lived garbage, and a larger young generation is collected less often. */
const YOUNG_GENERATION_MB = 192;

/** A thread with its own copy of the site. It answers batches of paths in the order that it gets them. */
export class VisitorThread {
  readonly #worker: Worker;
  readonly #waiting: ((reply: ThreadReply | undefined) => void)[] = [];
  #hasEnded = false;

  constructor(script: URL, site: string, onFailure: (error: unknown) => void) {
    const resourceLimits = { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB };
    this.#worker = new Worker(script, { workerData: site, resourceLimits })
      .on('message', (reply: ThreadReply) => this.#waiting.shift()?.(reply))
      .on('error', onFailure)
      .on('exit', () => {
        this.#hasEnded = true;
        for (const resolve of this.#waiting.splice(0)) resolve(undefined);
      });
  }

  /** How many batches it has yet to answer. */
  get backlog(): number {
    return this.#hasEnded ? Infinity : this.#waiting.length;
  }

  /** Undefined if the thread ends first, as when it runs out of memory. */
  visitAll(paths: string[]): Promise<ThreadReply | undefined> {
    this.#worker.postMessage(paths);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  async stop(): Promise<void> {
    await this.#worker.terminate();
  }
}
