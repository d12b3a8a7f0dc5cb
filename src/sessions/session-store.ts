import { SiteError } from '../errors/site-error.js';
import type { Leases } from './session-locks.js';

export const SWEPT_AT_ONCE = 100;

export const storeUnavailable = (where: string, reason: string): SiteError =>
  new SiteError('session-store-unavailable', `the session store at ${where} is unavailable: ${reason}`, {
    status: 503,
  });

export interface StoredSession {
  data: Buffer;
  /** Milliseconds since the epoch. */
  expires: number;
}

export interface Count {
  count: number;
  millisecondsLeft: number;
}

/** Counts and short-lived values that all who share the sessions see. Keys are stored hashed. */
export interface ExpiringStore {
  /** Atomic. The count ends `milliseconds` after its first increment. */
  increment(key: string, milliseconds: number, by: 1 | -1): Promise<Count>;
  get(key: string): Promise<Buffer | undefined>;
  set(key: string, value: Buffer, milliseconds: number): Promise<void>;
  remove(key: string): Promise<void>;
}

export interface SessionStore {
  /** A remote store has no `loadSync`, so its sessions are fetched before site code runs. */
  readonly isRemote: boolean;
  /** Absent if no other process can use the store. */
  readonly leases?: Leases;
  readonly expiring: ExpiringStore;
  load(id: string): Promise<StoredSession | undefined>;
  /** Lets a local store be read only when site code, whose session API is synchronous, asks for a value. */
  loadSync?(id: string): StoredSession | undefined;
  create(id: string, session: StoredSession): Promise<void>;
  /**
   * Atomically replaces the session, or removes it if there is no `next`, provided that it still holds `expected`.
   * Returns false if it has changed or ended, so a slow request can undo neither a write nor a log-out.
   */
  replace(id: string, expected: Buffer, next?: StoredSession): Promise<boolean>;
  remove(id: string): Promise<void>;
  /** Removes some of the expired sessions and returns their data. Each goes to one caller, in any process. */
  sweep(): Promise<Buffer[]>;
  close(): Promise<void>;
}
