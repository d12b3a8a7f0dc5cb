import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync } from 'node:fs';
import path from 'node:path';
import { SiteError } from '../errors/site-error.js';
import { logProblem } from '../logging/log.js';
import { MemorySessionStore } from './memory-store.js';
import { RedisConnection } from './redis-connection.js';
import { RedisSessionStore } from './redis-store.js';
import type { SessionStore } from './session-store.js';
import { SqliteSessionStore } from './sqlite-store.js';
import type { SiteEnvironment } from '../site/site-environment.js';

function canBeWritten(folder: string): boolean {
  if (!existsSync(folder)) return canBeWritten(path.dirname(folder));
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

const unwritable = (dataRoot: string): SiteError =>
  new SiteError('data-root-unwritable', `${dataRoot} cannot be written to, so no session can be kept`, {
    status: 503,
    hint: 'Set <data-root> to a folder that the server may write to, or use a <session-store>.',
  });

/** Holds nothing. Sessions in memory would be known to one worker only, so visitors would be logged out at random. */
class RefusingSessionStore extends MemorySessionStore {
  constructor(private readonly dataRoot: string) {
    super();
  }

  override create(): Promise<void> {
    return Promise.reject(unwritable(this.dataRoot));
  }
}

function redisStore(url: URL, { config, secret, log }: SiteEnvironment): SessionStore {
  const connection = new RedisConnection(url, log);
  if (config.text('secret')) return new RedisSessionStore(connection, (text) => secret.sign('session', text));
  log.warn(
    { code: 'secret-not-shared' },
    'there is no <secret>: sessions are shared, but a link that one machine signs is refused by the others',
  );
  return new RedisSessionStore(connection, (text) => createHash('sha256').update(text).digest('base64url'));
}

/** A store that outlasts the process, if the site has a place for one. */
export function lastingStore(environment: SiteEnvironment, redisUrl: URL | undefined): SessionStore | undefined {
  const { dataRoot, secret, log, mode } = environment;
  if (redisUrl) return redisStore(redisUrl, environment);
  if (canBeWritten(dataRoot)) return new SqliteSessionStore(path.join(dataRoot, 'sessions.db'), secret);
  if (mode.production) {
    logProblem(log, 'warn', unwritable(dataRoot));
    return new RefusingSessionStore(dataRoot);
  }
  log.warn({ code: 'data-root-unwritable' }, '%s cannot be written to, so sessions end with this process', dataRoot);
  return undefined;
}
