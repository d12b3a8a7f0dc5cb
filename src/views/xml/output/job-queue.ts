import pLimit, { type LimitFunction } from 'p-limit';
import { SiteError } from '../../../errors/site-error.js';

export const siteClosing = (): SiteError => new SiteError('site-closed', 'the site is closing', { status: 503 });

/** Lets a few jobs run at once and a bounded number wait. */
export class JobQueue {
  #isClosed = false;
  readonly #limit: LimitFunction;

  constructor(
    private readonly what: string,
    private readonly most: { running: number; waiting: number },
  ) {
    this.#limit = pLimit(most.running);
  }

  async take<T>(job: () => Promise<T>): Promise<T> {
    if (this.#limit.activeCount + this.#limit.pendingCount >= this.most.running + this.most.waiting)
      throw new SiteError('too-busy', `too many ${this.what} are waiting to be made`, { status: 503 });
    return this.#limit(() => (this.#isClosed ? Promise.reject(siteClosing()) : job()));
  }

  /** No job starts after this. */
  close(): void {
    this.#isClosed = true;
  }
}
