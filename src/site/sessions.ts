import { accessSync, constants, existsSync } from 'node:fs';
import path from 'node:path';
import { logProblem } from '../core/log.js';
import { MemorySessionStore } from '../sessions/memory-store.js';
import type { SessionSettings } from '../sessions/session-state.js';
import type { SessionStore } from '../sessions/session-store.js';
import { SqliteSessionStore } from '../sessions/sqlite-store.js';
import { startSweeping } from '../sessions/sweeper.js';
import type { Foundation } from './foundation.js';

const USUAL_TIMEOUT_MINUTES = 30;

function canBeWritten(folder: string): boolean {
  if (!existsSync(folder)) return canBeWritten(path.dirname(folder));
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function storeFor({ mode, dataRoot, secret, log }: Foundation): SessionStore {
  if (!mode.isServing) return new MemorySessionStore();
  if (canBeWritten(dataRoot)) return new SqliteSessionStore(path.join(dataRoot, 'sessions.db'), secret);
  log.warn({ code: 'data-root-unwritable' }, '%s cannot be written to, so sessions end with this process', dataRoot);
  return new MemorySessionStore();
}

export function createSessions(foundation: Foundation): SessionSettings {
  const store = storeFor(foundation);
  foundation.onClose(() => store.close());
  const minutes = Number(foundation.config.text('session-timeout')) || USUAL_TIMEOUT_MINUTES;
  const settings: SessionSettings = {
    store,
    timeoutMilliseconds: Math.ceil(minutes * 60_000),
    endListeners: new Set(),
  };
  foundation.onClose(startSweeping(settings, (error) => logProblem(foundation.log, 'error', error)));
  return settings;
}
