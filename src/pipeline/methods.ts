import { asSiteError, SiteError } from '../errors/site-error.js';
import type { Answer } from '../exchange/answer.js';
import type { Exchange } from '../exchange/exchange.js';

const BASIC_METHODS = 'GET, HEAD, POST, OPTIONS';

/** Whether every page and file takes this method. */
export const isBasicMethod = (method: string | undefined): boolean =>
  method === 'GET' || method === 'HEAD' || method === 'POST';

const isHandled = ({ route, mayHandleMethod, dependencies }: Exchange): boolean =>
  !route.staticFile &&
  (mayHandleMethod || dependencies.changedByAction !== undefined || route.postEvaluationActions.length > 0);

function setAllow(exchange: Exchange): void {
  if (exchange.koa.res.hasHeader('allow')) return;
  exchange.setHeader('Allow', isHandled(exchange) ? `${BASIC_METHODS}, PUT, PATCH, DELETE` : BASIC_METHODS);
}

/** RFC 9110, 15.5.6: a 405 must say which methods are possible. */
export function refuseMethod(exchange: Exchange): SiteError {
  setAllow(exchange);
  const message = `${exchange.koa.method} is not possible for ${exchange.path}`;
  return new SiteError('method-not-allowed', message, { status: 405 });
}

/** The answer to the request's method, given what the page or file would have sent. */
export function answerForMethod(content: Answer, exchange: Exchange): Answer {
  const { koa, route } = exchange;
  if (isBasicMethod(koa.method)) return content;
  if (route.match && (route.endpoint || content.status !== 200)) return content;
  if (koa.method === 'OPTIONS') {
    setAllow(exchange);
    return { status: 204 };
  }
  if (isHandled(exchange)) return content;
  throw refuseMethod(exchange);
}

/** A browser sends no credentials with a preflight, and needs a 2xx (Fetch standard, CORS-preflight fetch). */
export function isRefusedPreflight({ status, failure }: Answer, { koa }: Exchange): boolean {
  if (koa.method !== 'OPTIONS' || !koa.get('origin') || !koa.get('access-control-request-method')) return false;
  const answered = failure ? asSiteError(failure).status : status || koa.res.statusCode;
  return answered >= 300 && answered < 500 && !koa.res.headersSent;
}
