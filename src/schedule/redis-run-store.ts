import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { RedisConnection } from '../sessions/redis-connection.js';
import { RedisLeases } from '../sessions/redis-store.js';
import { WRONG_CLOCK_MILLISECONDS, type RunStore, type Unlock } from './run-store.js';

const LAYOUT_VERSION = 1;
const RENEWAL_MILLISECONDS = 1000;

const CLAIM = `
  local ahead = tonumber(redis.call('HGET', KEYS[1], ARGV[1]) or 0) - tonumber(ARGV[2])
  if ahead >= 0 and ahead <= ${WRONG_CLOCK_MILLISECONDS} then return 0 end
  redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
  return 1`;

export interface RedisRunSettings {
  /** Keeps apart the sites that share a database. */
  siteId: string;
  /** How long an action may block its process, and so be unable to renew its lock. */
  blockingSeconds: number;
  log: Logger;
}

/** For several machines. A lock is a lease that is renewed while the action runs. */
export class RedisRunStore implements RunStore {
  readonly #claims: string;
  readonly #leases: RedisLeases;
  #hasMissedClaim = false;

  constructor(
    private readonly connection: RedisConnection,
    private readonly settings: RedisRunSettings,
  ) {
    const prefix = `pagewright:schedule:${LAYOUT_VERSION}:${settings.siteId}`;
    this.#claims = `${prefix}:claims`;
    this.#leases = new RedisLeases(connection, (name) => `${prefix}:lock:${name}`);
  }

  async lastClaim(name: string): Promise<number | undefined> {
    const time = await this.connection.run((redis) => redis.hget(this.#claims, name));
    return time === null ? undefined : Number(time);
  }

  async claim(name: string, time: number): Promise<boolean> {
    try {
      return (await this.connection.run((redis) => redis.eval(CLAIM, 1, this.#claims, name, time))) === 1;
    } catch (error) {
      this.#hasMissedClaim = true;
      throw error;
    }
  }

  async lock(name: string): Promise<Unlock | undefined> {
    // While Redis was away, the lease of a run that is still going may have ended. That run gets time to take it again.
    if (this.#hasMissedClaim) await sleep(3 * RENEWAL_MILLISECONDS);
    this.#hasMissedClaim = false;
    const owner = randomUUID();
    const lease = [name, owner, Math.ceil(this.settings.blockingSeconds * 1000) + 2 * RENEWAL_MILLISECONDS] as const;
    if (!(await this.#leases.take(...lease))) return undefined;
    let renewing: Promise<unknown> | undefined;
    const renew = async (): Promise<void> => {
      // A Redis that was restarted may have forgotten the lease.
      if ((await this.#leases.extend(...lease)) || (await this.#leases.take(...lease))) return;
      clearInterval(timer);
      this.settings.log.error({ code: 'schedule-lock-lost' }, 'the action "%s" lost its lock, and runs twice', name);
    };
    // The connection logs its own failures, and a lease that cannot be released ends by itself.
    const timer = setInterval(() => void (renewing = renew().catch(() => undefined)), RENEWAL_MILLISECONDS);
    return async () => {
      clearInterval(timer);
      await renewing;
      await this.#leases.release(name, owner).catch(() => undefined);
    };
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}
