import { setImmediate } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { SqliteConnection } from '../database/sqlite.js';
import { MEGABYTE } from '../files/units.js';
import type { StoredSession } from './session-store.js';
import type { SessionDatabase } from './sqlite-database.js';

/** The sessions that were read since another process last wrote to the file. One query then serves many requests. */
export class SqliteSessionCache {
  readonly #sessions = new LRUCache<string, StoredSession>({
    maxSize: 4 * MEGABYTE,
    sizeCalculation: ({ data }) => 500 + data.length,
  });
  /** A version means something only on its own connection. */
  #seen: { connection?: SqliteConnection; version?: unknown } = {};
  #nextCheck: Promise<void> | undefined;

  constructor(
    private readonly database: SessionDatabase,
    private readonly read: (id: string) => StoredSession | undefined,
  ) {}

  /** The callers of one turn of the event loop share a check. It starts after them all, so none misses a log-out. */
  async get(id: string): Promise<StoredSession | undefined> {
    await (this.#nextCheck ??= setImmediate().then(() => this.#check()));
    const known = this.#sessions.get(id);
    if (known && known.expires > Date.now()) return known;
    const stored = this.read(id);
    if (stored) this.#sessions.set(id, stored);
    return stored;
  }

  /** For this process's own writes, which leave SQLite's version as it is. */
  forget(id: string): void {
    this.#sessions.delete(id);
  }

  #check(): void {
    this.#nextCheck = undefined;
    const [version] = this.database.firstRow('PRAGMA data_version', () => []) ?? [];
    const connection = this.database.connectionForReading;
    if (version !== this.#seen.version || connection !== this.#seen.connection) this.#sessions.clear();
    this.#seen = { connection, version };
  }
}
