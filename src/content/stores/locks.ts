import { closeSync, fstatSync, openSync, rmSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type Libsql from 'libsql';
import { isLocked } from '../../database/sqlite.js';
import { SiteError } from '../../errors/site-error.js';
import { lazyPackage } from '../../lazy/lazy-package.js';

const libsql = lazyPackage<typeof Libsql>('libsql');

const MAX_WAIT_SECONDS = 30;

/** Runs the work for each key one after another, within this process. */
export class KeyedQueue {
  readonly #last = new Map<string, Promise<unknown>>();

  run<T>(key: string, work: () => Promise<T>): Promise<T> {
    const result = (this.#last.get(key) ?? Promise.resolve()).then(work);
    const forget = (): boolean => this.#last.get(key) === settled && this.#last.delete(key);
    const settled: Promise<unknown> = result.then(forget, forget);
    this.#last.set(key, settled);
    return result;
  }
}

/** Repeats `attempt` until it gives something. `name` is what another process has locked. */
export async function whenFree<T>(name: string, attempt: () => Promise<T | false> | T | false): Promise<T> {
  const deadline = performance.now() + MAX_WAIT_SECONDS * 1000;
  for (let tries = 1; performance.now() < deadline; tries++) {
    const result = await attempt();
    if (result) return result;
    await sleep(1 + Math.random() * Math.min(2 * tries, 30));
  }
  throw new SiteError('repository-busy', `another process has been changing ${name} for ${MAX_WAIT_SECONDS} s`, {
    status: 503,
  });
}

/**
 * Node cannot lock a file, but SQLite can, and the system frees its lock when a process dies. Nothing is written to the
 * file. Gives the function that unlocks and removes it.
 */
function tryToLock(file: string): (() => void) | false {
  // While it is open, no other file can have this one's inode number.
  const descriptor = openSync(file, 'a');
  let database: Libsql.Database | undefined;
  const close = (): void => {
    database?.close();
    closeSync(descriptor);
  };
  const isRemoved = (): boolean => statSync(file, { throwIfNoEntry: false })?.ino !== fstatSync(descriptor).ino;
  try {
    database = new (libsql())(file);
    database.exec('PRAGMA busy_timeout = 0; PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE');
    if (!isRemoved()) {
      return () => {
        // Windows cannot remove an open file, so there it stays.
        if (process.platform !== 'win32') rmSync(file, { force: true });
        close();
      };
    }
  } catch (error) {
    if (!isLocked(error) && !isRemoved()) {
      close();
      throw error;
    }
  }
  close();
  return false;
}

/** One for the whole process, since closing a file frees all the locks that a process has on it. */
const fileQueue = new KeyedQueue();

/** Runs `work` while no other holder of the lock `file` runs, in any process. */
export function withFileLock<T>(file: string, name: string, work: () => Promise<T>): Promise<T> {
  return fileQueue.run(file, async () => {
    const unlock = await whenFree(name, () => tryToLock(file));
    return work().finally(unlock);
  });
}
