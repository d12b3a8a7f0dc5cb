import type pg from 'pg';
import { messageOf } from '../errors/site-error.js';
import { PostgresAuth } from './postgres-auth.js';
import { SecurityParameters } from './postgres-security.js';
import { PostgresTls } from './postgres-tls.js';

const ignore = (): void => undefined;

/** Whether the failure may depend on TLS. A server that is unreachable, silent, full or starting fails either way. */
function isWorthRetrying(error: unknown): boolean {
  const { syscall, code = '' } = error as NodeJS.ErrnoException;
  const isUnreachable = error instanceof AggregateError || syscall === 'connect' || syscall === 'getaddrinfo';
  return !isUnreachable && !/^5[37]/.test(code) && !/timeout/.test(messageOf(error));
}

/** Connections to one database. `sslmode=prefer` and `allow` have two ways to connect, with a pg pool for each. */
export class PostgresPool {
  readonly #tls: PostgresTls;
  readonly #ways: { pool: pg.Pool; usesTls: boolean }[];

  constructor({ Pool, Client }: typeof pg, url: string, settings: pg.PoolConfig) {
    const parameters = new SecurityParameters(url);
    const auth = new PostgresAuth(parameters.setting);
    this.#tls = new PostgresTls(parameters);
    const connectionString = parameters.rest.href;
    const { attempts, isDirect } = this.#tls;
    this.#ways = attempts.map((usesTls) => {
      const negotiation = { sslnegotiation: usesTls && isDirect ? 'direct' : 'postgres' } as const;
      const pool = new Pool({
        ...settings,
        ...negotiation,
        ...auth.poolOptions(Client, usesTls),
        connectionString,
        ssl: false,
      });
      // An unhandled `error` event ends the process. The pool drops the client, and the caller's query rejects.
      pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
      return { pool, usesTls };
    });
  }

  async connect(): Promise<pg.PoolClient> {
    // While the second way has connections, it is the one that works.
    const ways = this.#ways[1]?.pool.totalCount ? [...this.#ways].reverse() : this.#ways;
    const reasons = new Set<string>();
    for (const { pool, usesTls } of ways) {
      try {
        const opensConnection = pool.idleCount === 0 && pool.totalCount < pool.options.max;
        if (usesTls && opensConnection) pool.options.ssl = this.#tls.options();
        return await pool.connect();
      } catch (error) {
        reasons.add(messageOf(error) || String((error as NodeJS.ErrnoException).code));
        if (!isWorthRetrying(error)) break;
      }
    }
    throw new Error([...reasons].join('; '));
  }

  async end(): Promise<void> {
    await Promise.all(this.#ways.map(({ pool }) => pool.end()));
  }
}
