import type { Logger } from 'pino';
import { fullReport } from './modules/stack-trace.js';
import { SiteError } from './site-error.js';
import { positionOf } from './source.js';

/** Logs the readable report as the message, and its code and place as fields that a log search can use. */
export function logProblem(log: Logger, level: 'warn' | 'error', problem: unknown): void {
  const error = problem instanceof SiteError ? problem : undefined;
  const place = error?.place && { file: error.place.source.name, ...positionOf(error.place) };
  log[level]({ code: error?.code, ...place }, '%s', fullReport(problem));
}
