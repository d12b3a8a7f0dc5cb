import { isIP } from 'node:net';
import { unescape } from 'node:querystring';
import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { messageOf, type SiteError } from '../errors/site-error.js';
import { storeUnavailable } from './session-store.js';

const TIMEOUT_MILLISECONDS = 1000;
const MAX_RETRY_DELAY_MILLISECONDS = 500;

const OPTIONS = {
  protocol: 2,
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  connectTimeout: 2 * TIMEOUT_MILLISECONDS,
  // Ends a handshake that is never answered.
  socketTimeout: 10 * TIMEOUT_MILLISECONDS,
  disconnectTimeout: 0,
  maxLoadingRetryTime: MAX_RETRY_DELAY_MILLISECONDS,
  retryStrategy: (attempts: number) => Math.min(attempts * 50, MAX_RETRY_DELAY_MILLISECONDS),
  // After a failover, the same name leads to the new primary.
  reconnectOnError: ({ message }: Error) => message.includes('READONLY'),
} as const;

/** A client that keeps trying to connect, and never queues or repeats a command. */
async function createClient(url: URL): Promise<Redis> {
  const { Redis } = await import('ioredis');
  const address = new URL(url);
  // ioredis lets the query win over options, and passes its values on as text even where a number is needed.
  for (const name of Object.keys(OPTIONS)) address.searchParams.delete(name);
  // ioredis also throws on percent-escapes that are not UTF-8, which should only fail authentication.
  [address.username, address.password] = ['', ''];
  const credentials = { username: unescape(url.username), password: unescape(url.password) };
  // Node's TLS sends SNI only if `servername` is set, and hosted services route by it.
  const namesServer = url.protocol === 'rediss:' && !isIP(url.hostname.replace(/^\[|\]$/g, ''));
  const client = new Redis(address.href, {
    ...OPTIONS,
    ...credentials,
    ...(namesServer && { tls: { servername: url.hostname } }),
    connectionName: 'pagewright',
  });
  // If SELECT fails, ioredis would continue in database 0, which may hold another site's sessions.
  return client.on('error', ({ command }: Error & { command?: { name: string } }) => {
    if (command?.name === 'select') client.disconnect(true);
  });
}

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
