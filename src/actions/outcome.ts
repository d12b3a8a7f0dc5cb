import { LEFT_TO_KOA } from '../exchange/answer.js';
import { redirect } from '../exchange/redirect.js';
import type { Exchange } from '../exchange/exchange.js';

const isSet = (value: unknown): boolean => value !== undefined && value !== null && value !== false;

/** Ends the request if site code has responded through Koa or set the `redirect` variable. */
export function noteOutcome(exchange: Exchange): void {
  const { koa } = exchange;
  const target = exchange.variables.putByAction('redirect');
  if (koa.response.body !== undefined || koa.respond === false || koa.res.headersSent) exchange.end(LEFT_TO_KOA);
  else if (isSet(target)) redirect(exchange, String(target));
}

export function endIfStopped(exchange: Exchange): void {
  if (isSet(exchange.variables.putByAction('stop-processing'))) exchange.end({ status: exchange.status });
}
