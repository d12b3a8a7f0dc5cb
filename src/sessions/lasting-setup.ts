import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync } from 'node:fs';
import path from 'node:path';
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
  const { dataRoot, secret, log } = environment;
  if (redisUrl) return redisStore(redisUrl, environment);
  if (canBeWritten(dataRoot)) return new SqliteSessionStore(path.join(dataRoot, 'sessions.db'), secret);
  log.warn({ code: 'data-root-unwritable' }, '%s cannot be written to, so sessions end with this process', dataRoot);
  return undefined;
}
