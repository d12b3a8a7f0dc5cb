import * as ownExports from '../index.js';
import { runOnce } from '../site/run-once.js';
import type { Site } from '../site/site.js';

const logTo = { write: (line: string) => console.error((JSON.parse(line) as { msg: string }).msg) };

/** For a command that runs once. Warnings and errors go to standard error, as their messages alone. */
export function withSite<T>(site: string, production: boolean, work: (site: Site) => Promise<T>): Promise<T> {
  return runOnce(site, { production, ownExports, logLevel: 'warn', logTo }, work);
}
