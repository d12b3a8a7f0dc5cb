import { setImmediate as nextTurn } from 'node:timers/promises';
import { logProblem } from '../logging/log.js';
import { SiteError } from '../errors/site-error.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import { MemorySessionStore } from './memory-store.js';
import type { SessionSettings } from './session-state.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import { decodeData } from './session-data.js';

const [SHORTEST_PAUSE, LONGEST_PAUSE] = [100, 60_000];

/** Removes expired sessions from time to time. Returns the function that stops it. */
function startSweeping(settings: SessionSettings, onError: (error: unknown) => void): () => Promise<void> {
  const { store, timeoutMilliseconds, endListeners } = settings;
  let sweeping: Promise<void> | undefined;
  let isStopped = false;

  function announce(bytes: Buffer): void {
    try {
      for (const listener of endListeners) listener(decodeData(bytes));
    } catch (error) {
      onError(error);
    }
  }

  async function sweep(): Promise<void> {
    while (!isStopped) {
      const expired = await store.sweep();
      if (expired.length === 0) return;
      expired.forEach(announce);
      await nextTurn();
    }
  }

  const start = (): void => {
    sweeping ??= sweep()
      .catch(onError)
      .finally(() => (sweeping = undefined));
  };
  const timer = setInterval(start, Math.max(SHORTEST_PAUSE, Math.min(timeoutMilliseconds, LONGEST_PAUSE))).unref();
  return async () => {
    isStopped = true;
    clearInterval(timer);
    await sweeping;
  };
}

const DEFAULT_TIMEOUT_MINUTES = 30;

export function redisUrlOf(element: XmlElement | null): URL | undefined {
  if (!element) return undefined;
  const written = element.attribute('url') ?? '';
  const url = URL.parse(written);
  const isRedis = url && /^rediss?:$/.test(url.protocol) && url.hostname && /^\/?\d*$/.test(url.pathname);
  if (isRedis && !url.hash && !/%(?![\da-f]{2})/i.test(written)) return url;
  throw new SiteError('bad-session-store-url', 'the url of <session-store> must be a redis:// or rediss:// URL', {
    place: placeOf(element, 'url'),
    hint: 'Write it as redis://host:6379/0. Percent-encode a password that holds /, ?, # or %.',
  });
}

export async function createSessions(environment: SiteEnvironment): Promise<SessionSettings> {
  const url = redisUrlOf(environment.config.element.getChild('session-store'));
  const lasting = environment.mode.isServing ? await import('./lasting-setup.js') : undefined;
  const store = lasting?.lastingStore(environment, url) ?? new MemorySessionStore();
  environment.onClose(() => store.close());
  const minutes = Number(environment.config.text('session-timeout')) || DEFAULT_TIMEOUT_MINUTES;
  const settings: SessionSettings = {
    store,
    lockQueues: new Map(),
    timeoutMilliseconds: Math.ceil(minutes * 60_000),
    endListeners: new Set(),
  };
  environment.onClose(startSweeping(settings, (error) => logProblem(environment.log, 'error', error)));
  return settings;
}
