import { inspect } from 'node:util';
import type { Logger } from 'pino';
import { fullReport } from '../errors/stack-trace.js';

/** Escapes control characters to prevent log injection. */
export const oneLine = (text: string): string => text.replace(/\p{Cc}/gu, (control) => inspect(control).slice(1, -1));

function describe(part: unknown): string {
  if (part instanceof Error) return fullReport(part).replace(/\n(?! {2})/g, '\n    ');
  return oneLine(typeof part === 'string' ? part : inspect(part, { breakLength: Infinity }));
}

/**
 * The site's log, for actions and templates. Each method returns an empty string, so a template prints nothing.
 *
 * @example syslog.warn('No such dog:', name);
 */
export class Syslog {
  readonly #log: () => Logger;

  /** @internal */
  constructor(log: () => Logger) {
    this.#log = log;
  }

  debug(...parts: unknown[]): '' {
    return this.#write('debug', parts);
  }

  info(...parts: unknown[]): '' {
    return this.#write('info', parts);
  }

  warn(...parts: unknown[]): '' {
    return this.#write('warn', parts);
  }

  error(...parts: unknown[]): '' {
    return this.#write('error', parts);
  }

  fatal(...parts: unknown[]): '' {
    return this.#write('fatal', parts);
  }

  isDebugEnabled(): boolean {
    return this.#log().isLevelEnabled('debug');
  }

  #write(level: 'debug' | 'info' | 'warn' | 'error' | 'fatal', parts: unknown[]): '' {
    const log = this.#log();
    if (!log.isLevelEnabled(level)) return '';
    log[level]('%s', parts.map(describe).join(' '));
    // Write the line now, so that it is in the log even if the code then hangs or crashes.
    log.flush();
    return '';
  }
}
