import { LEFT_TO_KOA } from '../visit/answer.js';
import { takeChosenStatus } from '../visit/koa-status.js';
import { redirect } from '../visit/redirect.js';
import type { Visit } from '../visit/visit.js';

const isSet = (value: unknown): boolean => value !== undefined && value !== null && value !== false;

/** Ends the request if site code has answered through Koa, or has put `redirect`. */
export function noteOutcome(visit: Visit): void {
  const { koa } = visit;
  const target = visit.variables.putByAction('redirect');
  visit.status = takeChosenStatus(koa) ?? visit.status;
  if (koa.response.body !== undefined || koa.respond === false || koa.res.headersSent) {
    koa.res.statusCode = visit.status;
    visit.end(LEFT_TO_KOA);
  } else if (isSet(target)) redirect(visit, String(target));
}

export function endIfStopped(visit: Visit): void {
  if (isSet(visit.variables.putByAction('stop-processing'))) visit.end({ status: visit.status });
}
