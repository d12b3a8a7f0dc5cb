import { SiteError } from '../../../errors/site-error.js';

export const siteClosing = (): SiteError => new SiteError('site-closed', 'the site is closing', { status: 503 });

/** Lets a few jobs run at once and a bounded number wait. */
export class JobQueue {
  #running = 0;
  #isClosed = false;
  readonly #waiting: (() => void)[] = [];

  constructor(
    private readonly what: string,
    private readonly most: { running: number; waiting: number },
  ) {}

  async take<T>(job: () => Promise<T>): Promise<T> {
    if (this.#running < this.most.running) this.#running++;
    else if (this.#waiting.length < this.most.waiting) await new Promise<void>((start) => this.#waiting.push(start));
    else throw new SiteError('too-busy', `too many ${this.what} are waiting to be made`, { status: 503 });
    try {
      if (this.#isClosed) throw siteClosing();
      return await job();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }

  /** No job starts after this. */
  close(): void {
    this.#isClosed = true;
  }
}
