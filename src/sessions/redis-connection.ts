import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { messageOf, type SiteError } from '../errors/site-error.js';
import { createClient, TIMEOUT_MILLISECONDS } from './redis-client.js';
import { storeUnavailable } from './session-store.js';

/** Defers `onTimeout` until pending I/O is read, so that a blocked event loop is not mistaken for a Redis timeout. */
function startTimeout(onTimeout: () => void): () => void {
  let immediate: NodeJS.Immediate | undefined;
  const timer = setTimeout(() => (immediate = setImmediate(onTimeout)), TIMEOUT_MILLISECONDS);
  return () => {
    clearTimeout(timer);
    clearImmediate(immediate);
  };
}

/** A connection that reconnects automatically. While it is down, commands fail immediately and are not queued. */
export class RedisConnection {
  readonly #client: Promise<Redis>;
  #attempt: Promise<void> | undefined;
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
    // After a clean close, such as an idle timeout, wait for one reconnection attempt.
    if (client.status !== 'ready' && client.status !== 'end' && !this.isBroken) {
      await (this.#attempt ??= this.#endOfAttempt(client).finally(() => (this.#attempt = undefined)));
    }
    if (client.status !== 'ready') throw this.#unavailable(this.#problem ?? 'the connection was lost');
    return new Promise((resolve, reject) => {
      const cancel = startTimeout(() => {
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
    const client = await createClient(this.url);
    // Only the message is taken, since the error also holds the command, which may be AUTH.
    client.on('error', (error: NodeJS.ErrnoException) => this.#report(error.message || String(error.code)));
    client.on('ready', () => {
      if (this.isBroken) this.log.info('the session store at %s is back', this.url.host);
      this.#problem = undefined;
    });
    return client;
  }

  #endOfAttempt(client: Redis): Promise<void> {
    return new Promise((resolve) => {
      const settle = (): void => {
        cancel();
        client.off('ready', settle).off('close', settle).off('end', settle);
        resolve();
      };
      const cancel = startTimeout(() => {
        this.#report('it did not answer in time');
        settle();
      });
      client.on('ready', settle).on('close', settle).on('end', settle);
    });
  }

  #report(problem: string): void {
    const { code, message } = this.#unavailable(problem);
    if (!this.isBroken) this.log.error({ code }, '%s', message);
    this.#problem ??= problem;
  }

  #unavailable(reason: string): SiteError {
    return storeUnavailable(this.url.host, reason);
  }
}
