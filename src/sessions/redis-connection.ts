import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { messageOf, SiteError } from '../core/site-error.js';

const PATIENCE_MILLISECONDS = 1000;
const LONGEST_PAUSE_MILLISECONDS = 500;

/** Calls `giveUp` late, but only after what has arrived was read: a busy process must not blame Redis. */
function afterPatience(giveUp: () => void): () => void {
  let immediate: NodeJS.Immediate | undefined;
  const timer = setTimeout(() => (immediate = setImmediate(giveUp)), PATIENCE_MILLISECONDS);
  return () => {
    clearTimeout(timer);
    clearImmediate(immediate);
  };
}

/** A connection that mends itself. While it is broken, commands fail at once and nothing is kept for later. */
export class RedisConnection {
  /** Resolves when the first attempt to connect is over, however it went. */
  readonly #client: Promise<Redis>;
  #problem: string | undefined;

  constructor(
    private readonly url: URL,
    private readonly log: Logger,
  ) {
    this.#client = this.#connect();
  }

  get isBroken(): boolean {
    return this.#problem !== undefined;
  }

  async run<T>(command: (client: Redis) => Promise<T>): Promise<T> {
    const client = await this.#client;
    if (client.status !== 'ready') throw this.#unavailable(this.#problem ?? 'the connection was lost');
    return new Promise((resolve, reject) => {
      const cancel = afterPatience(() => {
        reject(this.#unavailable('it did not answer in time'));
        this.#report('it did not answer in time');
        // Dropping the connection spares the next requests the same wait.
        if (client.status === 'ready') client.disconnect(true);
      });
      void command(client)
        .then(resolve, (error: unknown) =>
          reject(this.#unavailable(client.status === 'ready' ? messageOf(error) : 'the connection was lost')),
        )
        .finally(cancel);
    });
  }

  async close(): Promise<void> {
    (await this.#client).disconnect();
  }

  async #connect(): Promise<Redis> {
    const { Redis } = await import('ioredis');
    const client = new Redis(this.url.href, {
      protocol: 2,
      connectionName: 'pagewright',
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      connectTimeout: 2 * PATIENCE_MILLISECONDS,
      // Ends a handshake that is never answered.
      socketTimeout: 10 * PATIENCE_MILLISECONDS,
      disconnectTimeout: 0,
      maxLoadingRetryTime: LONGEST_PAUSE_MILLISECONDS,
      retryStrategy: (attempts) => Math.min(attempts * 50, LONGEST_PAUSE_MILLISECONDS),
      // After a failover, the same name leads to the new primary.
      reconnectOnError: ({ message }) => message.includes('READONLY'),
    });
    // Only the message is taken, since the error also holds the command, which may be AUTH.
    client.on('error', (error: NodeJS.ErrnoException) => this.#report(error.message || String(error.code)));
    client.on('ready', () => {
      if (this.isBroken) this.log.info('the session store at %s is back', this.url.host);
      this.#problem = undefined;
    });
    await new Promise<void>((resolve) => {
      const cancel = afterPatience(resolve);
      const settle = (): void => resolve(cancel());
      client.once('ready', settle).once('close', settle);
    });
    return client;
  }

  #report(problem: string): void {
    const { code, message } = this.#unavailable(problem);
    if (!this.isBroken) this.log.error({ code }, '%s', message);
    this.#problem ??= problem;
  }

  #unavailable(reason: string): SiteError {
    const message = `the session store at ${this.url.host} is unavailable: ${reason}`;
    return new SiteError('session-store-unavailable', message, { status: 503 });
  }
}
