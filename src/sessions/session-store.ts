import type { MaybePromise } from '../core/maybe-promise.js';
import { SiteError } from '../core/site-error.js';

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

export interface SessionStore {
  /** A remote store answers with promises, so its sessions are fetched before site code could ask for them. */
  readonly isRemote: boolean;
  load(id: string): MaybePromise<StoredSession | undefined>;
  create(id: string, session: StoredSession): MaybePromise<void>;
  /** Does nothing to a session that has ended, so a slow request cannot undo a log-out. */
  update(id: string, expires: number, data?: Buffer): MaybePromise<void>;
  remove(id: string): MaybePromise<void>;
  /** Removes some of the expired sessions and returns their data. Each goes to one caller, in any process. */
  sweep(): MaybePromise<Buffer[]>;
  close(): MaybePromise<void>;
}
