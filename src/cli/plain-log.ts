import type { LogOptions } from '../site/site-log.js';

/** For a command that runs once: warnings and errors go to standard error, as their messages alone. */
export const PLAIN_LOG: LogOptions = {
  logLevel: 'warn',
  logTo: { write: (line) => console.error((JSON.parse(line) as { msg: string }).msg) },
};
