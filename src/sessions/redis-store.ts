import type { RedisConnection } from './redis-connection.js';
import {
  SWEPT_AT_ONCE,
  type Count,
  type ExpiringStore,
  type SessionStore,
  type StoredSession,
} from './session-store.js';
import type { Leases } from './session-locks.js';

const LAYOUT_VERSION = 1;
/** Keys outlive their session by this long, which gives the sweeper time to close the session's services. */
const GRACE_MILLISECONDS = 120_000;

/** Without data, it removes the session. An empty `expected` matches anything. */
const WRITE = `
  local session, index, expected, expires, lifetime, data = KEYS[1], KEYS[2], ARGV[1], ARGV[2], ARGV[3], ARGV[4]
  if expected ~= '' and redis.call('HGET', session, 'data') ~= expected then return 0 end
  if not data then
    redis.call('DEL', session)
    redis.call('ZREM', index, session)
    return 1
  end
  redis.call('HSET', session, 'expires', expires, 'data', data)
  redis.call('PEXPIRE', session, lifetime)
  redis.call('ZADD', index, expires, session)
  if redis.call('PTTL', index) < tonumber(lifetime) then redis.call('PEXPIRE', index, lifetime) end
  return 1`;

const SWEEP = `
  local ended = {}
  for _, session in ipairs(redis.call('ZRANGEBYSCORE', KEYS[1], '-inf', ARGV[1], 'LIMIT', 0, ${SWEPT_AT_ONCE})) do
    table.insert(ended, redis.call('HGET', session, 'data'))
    redis.call('DEL', session)
    redis.call('ZREM', KEYS[1], session)
  end
  return ended`;

/** One hash per session, plus a sorted set of expiry times. Lua scripts make each change atomic. */
export class RedisSessionStore implements SessionStore {
  readonly isRemote = true;
  readonly leases: RedisLeases;
  readonly expiring: ExpiringStore;
  readonly #prefix: string;
  readonly #index: string;

  constructor(
    private readonly connection: RedisConnection,
    /** Hashes session ids, so that a leaked database yields no valid cookies. */
    private readonly digest: (text: string) => string,
  ) {
    // Sites with different secrets must not sweep each other's sessions.
    this.#prefix = `pagewright:${LAYOUT_VERSION}:${digest('site').slice(0, 8)}`;
    this.#index = `${this.#prefix}:expiry`;
    this.expiring = new RedisExpiringStore(connection, (key) => `${this.#prefix}:expiring:${digest(key)}`);
    this.leases = new RedisLeases(connection, (id) => `${this.#prefix}:lock:${digest(id)}`);
  }

  async load(id: string): Promise<StoredSession | undefined> {
    const [data, end] = await this.connection.run((redis) => redis.hmgetBuffer(this.#keyOf(id), 'data', 'expires'));
    const expires = Number(end?.toString());
    return data && expires > Date.now() ? { data, expires } : undefined;
  }

  async create(id: string, session: StoredSession): Promise<void> {
    await this.#write(id, '', session);
  }

  replace(id: string, expected: Buffer, next?: StoredSession): Promise<boolean> {
    return this.#write(id, expected, next);
  }

  async remove(id: string): Promise<void> {
    await this.#write(id, '');
  }

  async sweep(): Promise<Buffer[]> {
    while (!this.connection.isBroken) {
      const sweeping = this.connection.run((redis) => redis.callBuffer('EVAL', SWEEP, 1, this.#index, Date.now()));
      const swept = (await sweeping) as (Buffer | null)[];
      const ended = swept.filter((data) => data !== null);
      if (ended.length > 0 || swept.length === 0) return ended;
    }
    return [];
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  async #write(id: string, expected: Buffer | '', next?: StoredSession): Promise<boolean> {
    const values = next ? [next.expires, next.expires - Date.now() + GRACE_MILLISECONDS, next.data] : [];
    const keys = [this.#keyOf(id), this.#index];
    return (await this.connection.run((redis) => redis.eval(WRITE, 2, ...keys, expected, ...values))) === 1;
  }

  #keyOf(id: string): string {
    return `${this.#prefix}:session:${this.digest(id)}`;
  }
}

const EXTEND = `return redis.call('GET', KEYS[1]) == ARGV[1] and redis.call('PEXPIRE', KEYS[1], ARGV[2])`;
const RELEASE = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

/** One expiring key per lease, which holds its owner. */
export class RedisLeases implements Leases {
  constructor(
    private readonly connection: RedisConnection,
    private readonly keyOf: (id: string) => string,
  ) {}

  async take(id: string, owner: string, milliseconds: number): Promise<boolean> {
    return (await this.connection.run((redis) => redis.set(this.keyOf(id), owner, 'PX', milliseconds, 'NX'))) !== null;
  }

  async extend(id: string, owner: string, milliseconds: number): Promise<boolean> {
    return (await this.connection.run((redis) => redis.eval(EXTEND, 1, this.keyOf(id), owner, milliseconds))) === 1;
  }

  async release(id: string, owner: string): Promise<void> {
    await this.connection.run((redis) => redis.eval(RELEASE, 1, this.keyOf(id), owner));
  }
}

const REDIS_INCREMENT = `
  local count = redis.call('INCRBY', KEYS[1], ARGV[2])
  if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end
  return { count, redis.call('PTTL', KEYS[1]) }`;

class RedisExpiringStore implements ExpiringStore {
  constructor(
    private readonly connection: RedisConnection,
    private readonly keyOf: (key: string) => string,
  ) {}

  async increment(key: string, milliseconds: number, by: number): Promise<Count> {
    const reply = await this.connection.run((redis) =>
      redis.eval(REDIS_INCREMENT, 1, this.keyOf(key), milliseconds, by),
    );
    const [count, millisecondsLeft] = reply as [number, number];
    return { count, millisecondsLeft };
  }

  async get(key: string): Promise<Buffer | undefined> {
    return (await this.connection.run((redis) => redis.getBuffer(this.keyOf(key)))) ?? undefined;
  }

  async set(key: string, value: Buffer, milliseconds: number): Promise<void> {
    await this.connection.run((redis) => redis.set(this.keyOf(key), value, 'PX', milliseconds));
  }

  async remove(key: string): Promise<void> {
    await this.connection.run((redis) => redis.del(this.keyOf(key)));
  }
}
