/* eslint-disable @typescript-eslint/require-await -- the interface is async because Redis is */
import { LRUCache } from 'lru-cache';
import type { Count, ExpiringStore, SessionStore, StoredSession } from './session-store.js';

const MAX_BYTES = 32 * 1024 * 1024;

/** For runs that must leave nothing behind, and in development for a site whose folder cannot be written to. */
export class MemorySessionStore implements SessionStore {
  readonly isRemote = false;
  readonly expiring: ExpiringStore = new MemoryExpiringStore();
  readonly #sessions = new LRUCache<string, StoredSession>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ data }) => data.length + 200,
  });

  async load(id: string): Promise<StoredSession | undefined> {
    return this.loadSync(id);
  }

  loadSync(id: string): StoredSession | undefined {
    const session = this.#sessions.get(id);
    return session && session.expires > Date.now() ? session : undefined;
  }

  async create(id: string, session: StoredSession): Promise<void> {
    this.#sessions.set(id, session);
  }

  async replace(id: string, expected: Buffer, next?: StoredSession): Promise<boolean> {
    if (!this.#sessions.get(id)?.data.equals(expected)) return false;
    if (next) this.#sessions.set(id, next);
    else this.#sessions.delete(id);
    return true;
  }

  async remove(id: string): Promise<void> {
    this.#sessions.delete(id);
  }

  async sweep(): Promise<Buffer[]> {
    const expired = [...this.#sessions].filter(([, { expires }]) => expires <= Date.now());
    for (const [id] of expired) this.#sessions.delete(id);
    return expired.map(([, { data }]) => data);
  }

  async close(): Promise<void> {
    this.#sessions.clear();
  }
}

class MemoryExpiringStore implements ExpiringStore {
  readonly #values = new LRUCache<string, Buffer | number>({
    maxSize: MAX_BYTES,
    sizeCalculation: (value, key) => key.length + (Buffer.isBuffer(value) ? value.length : 0) + 100,
  });

  async increment(key: string, milliseconds: number, by: number): Promise<Count> {
    const before = this.#values.get(key);
    const count = Number(before ?? 0) + by;
    this.#values.set(key, count, { ttl: milliseconds, noUpdateTTL: before !== undefined });
    return { count, millisecondsLeft: this.#values.getRemainingTTL(key) };
  }

  async get(key: string): Promise<Buffer | undefined> {
    return this.#values.get(key) as Buffer | undefined;
  }

  async set(key: string, value: Buffer, milliseconds: number): Promise<void> {
    this.#values.set(key, value, { ttl: milliseconds });
  }

  async remove(key: string): Promise<void> {
    this.#values.delete(key);
  }
}
