import { HOUR } from '../files/units.js';

/** A run that is recorded further ahead than this was made by a wrong clock, and must not hold up those to come. */
export const WRONG_CLOCK_MILLISECONDS = 3 * HOUR;

export type Unlock = () => Promise<void>;

/** What the processes that serve a site share about its scheduled actions, by the action's name. */
export interface RunStore {
  /** The time for which a run was last claimed. */
  lastClaim(name: string): Promise<number | undefined>;
  /** True for exactly one caller, and for none once a later time has been claimed. */
  claim(name: string, time: number): Promise<boolean>;
  /** Undefined while the action is running anywhere. The lock ends when its process does. */
  lock(name: string): Promise<Unlock | undefined>;
  close(): Promise<void>;
}
