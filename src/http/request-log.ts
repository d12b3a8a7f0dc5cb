import type { Context as KoaContext } from 'koa';
import type { Logger } from 'pino';
import { logProblem } from '../logging/log.js';
import type { Exchange } from '../exchange/exchange.js';

/** Logs one request. The query is left out, since it may hold secrets. `started` is from `performance.now()`. */
export function logRequest(log: Logger, koa: KoaContext, started: number, exchange?: Exchange): void {
  const { method, originalUrl } = koa;
  const [path] = originalUrl.split('?', 1);
  const status = koa.res.statusCode;
  const ms = Math.round((performance.now() - started) * 10) / 10;
  const cached = exchange?.isFromCache ?? false;
  // The id is a field, since a child logger costs more than the line. With no arguments, pino leaves `%` alone.
  log.info(
    { requestId: exchange?.requestId, method, path, status, cached, ms },
    `${method} ${path} ${status} ${ms} ms`,
  );
}

const CLIENT_WENT_AWAY =
  /^(ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT|ERR_STREAM_PREMATURE_CLOSE|ERR_HTTP_REQUEST_TIMEOUT|HPE_)/;

/** Logs an error that occurs while a response is being sent, when it is too late for an error page. */
export function logKoaError(log: Logger, error: unknown): void {
  const code = (error as NodeJS.ErrnoException | undefined)?.code ?? '';
  if (CLIENT_WENT_AWAY.test(code)) log.debug({ code }, 'the client went away');
  else logProblem(log, 'error', error);
}
