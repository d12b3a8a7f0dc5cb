import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { SiteError } from '../errors/site-error.js';

const MAX_WAIT_SECONDS = 10;
/** How long the lock of a process that has died stays in force. */
const LEASE_MILLISECONDS = 3000;
const POLL_MILLISECONDS = 10;

/** Locks that other processes see. Each ends by itself unless its owner extends it. */
export interface Leases {
  take(id: string, owner: string, milliseconds: number): Promise<boolean>;
  /** False if the lease is not this owner's any more. */
  extend(id: string, owner: string, milliseconds: number): Promise<boolean>;
  release(id: string, owner: string): Promise<void>;
}

export const sessionBusy = (reason: string): SiteError =>
  new SiteError('session-busy', `the session is busy: ${reason}`, { status: 503 });

/** The requests of this process that hold or want a lock, by session id. The first of each set holds it. */
export type LockQueues = Map<string, Set<() => void>>;

/** One request's lock on a session. It first queues within its process, then takes a lease that other processes see. */
export class SessionLock {
  readonly #owner = randomUUID();
  #wake: (() => void) | undefined;
  #renewal: NodeJS.Timeout | undefined;
  #isReleased = false;

  constructor(
    private readonly id: string,
    private readonly queues: LockQueues,
    private readonly leases: Leases | undefined,
  ) {}

  /** Resolves once the lock is held, or has been released while waiting. */
  async acquire(): Promise<void> {
    let isLate = false;
    const limit = setTimeout(() => {
      isLate = true;
      this.release();
    }, MAX_WAIT_SECONDS * 1000);
    try {
      await this.#turn();
      await this.#takeLease();
    } catch (error) {
      this.release();
      throw error;
    } finally {
      clearTimeout(limit);
    }
    if (isLate) throw sessionBusy(`other requests held it for more than ${MAX_WAIT_SECONDS} s`);
  }

  async isHeld(): Promise<boolean> {
    return !this.#isReleased && (!this.leases || this.leases.extend(this.id, this.#owner, LEASE_MILLISECONDS));
  }

  release(): void {
    if (this.#isReleased) return;
    this.#isReleased = true;
    if (this.#renewal) void this.#releaseLease();
    clearInterval(this.#renewal);
    const queue = this.queues.get(this.id);
    if (!queue || !this.#wake) return;
    queue.delete(this.#wake);
    this.#wake();
    const [first] = queue;
    if (first) first();
    else this.queues.delete(this.id);
  }

  #turn(): Promise<void> {
    return new Promise((resolve) => {
      const queue = this.queues.get(this.id) ?? new Set();
      this.queues.set(this.id, queue.add((this.#wake = resolve)));
      if (queue.size === 1) resolve();
    });
  }

  async #takeLease(): Promise<void> {
    while (this.leases && !this.#isReleased) {
      if (await this.leases.take(this.id, this.#owner, LEASE_MILLISECONDS)) {
        if (this.#isReleased) return this.#releaseLease();
        // A lease that could not be extended is noticed when the session is saved.
        this.#renewal = setInterval(() => void this.isHeld().catch(() => false), LEASE_MILLISECONDS / 4).unref();
        return;
      }
      await sleep(POLL_MILLISECONDS);
    }
  }

  async #releaseLease(): Promise<void> {
    try {
      await this.leases?.release(this.id, this.#owner);
    } catch {
      // The lease ends by itself.
    }
  }
}
