import { pino, type Logger } from 'pino';
import { fullReport } from '../errors/stack-trace.js';
import { SiteError } from '../errors/site-error.js';
import { positionOf } from '../errors/source.js';

/** pino does not serialise symbol keys, so only `problemListener` sees this field. */
const PROBLEM = Symbol('problem');

/** Logs the readable report as the message, and its code and place as fields that a log search can use. */
export function logProblem(log: Logger, level: 'warn' | 'error', problem: unknown): void {
  const error = problem instanceof SiteError ? problem : undefined;
  const place = error?.place && { file: error.place.source.name, ...positionOf(error.place) };
  log[level]({ code: error?.code, ...place, [PROBLEM]: error }, '%s', fullReport(problem));
}

/** A logger that writes nothing, and passes each SiteError given to `logProblem` to `listener`. */
export function problemListener(listener: (problem: SiteError) => void): Logger {
  const logMethod = ([fields]: unknown[]): void => {
    const problem = (fields as { [PROBLEM]?: SiteError } | undefined)?.[PROBLEM];
    if (problem) listener(problem);
  };
  return pino({ level: 'warn', hooks: { logMethod } }, { write: () => undefined });
}
