import type { Logger } from 'pino';
import { runOnce } from '../site/run-once.js';
import type { SiteInstance } from '../site/site-instance.js';

import * as ownExports from '../index.js';

export interface CommandMode {
  production: boolean;
  /** The command prints request failures itself, so they are not logged too. */
  reportsFailures?: boolean;
  explains?: boolean;
  /** By default, only warnings and errors are printed. */
  logLevel?: 'info';
  templateWarnings?: Logger;
}

/** For a command that runs once. Warnings and errors go to standard error, as their messages alone. */
export function withSite<T>(site: string, mode: CommandMode, work: (site: SiteInstance) => Promise<T>): Promise<T> {
  const write = (line: string): void => {
    const { msg, requestId, code } = JSON.parse(line) as Record<string, string | undefined>;
    if (!(mode.reportsFailures && requestId && code)) console.error(String(msg));
  };
  return runOnce(site, { logLevel: 'warn', ...mode, ownExports, ownsProcess: true, logTo: { write } }, work);
}

/** The options of a command that answers one path. */
export interface PathOptions {
  site: string;
  production: boolean;
}

/** Normalises a command-line path. The origin, leading slash, base path and percent-encoding are all optional. */
export function urlFor(typed: string, basePath: string): string {
  const url = `/${typed.replace(/^(https?:\/\/[^/]*)?\/?/, '')}`.replace(/[^!-~]+/g, encodeURIComponent);
  return url.startsWith(`${basePath}/`) ? url : basePath + url;
}
