import type { Logger } from 'pino';
import { logProblem } from '../logging/log.js';

const CLIENT_WENT_AWAY =
  /^(ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT|ERR_STREAM_PREMATURE_CLOSE|ERR_HTTP_REQUEST_TIMEOUT|HPE_)/;

/** Logs an error that occurs while a response is being sent, when it is too late for an error page. */
export function logKoaError(log: Logger, error: unknown): void {
  const code = (error as NodeJS.ErrnoException | undefined)?.code ?? '';
  if (CLIENT_WENT_AWAY.test(code)) log.debug({ code }, 'the client went away');
  else logProblem(log, 'error', error);
}
