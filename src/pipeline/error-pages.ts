import { STATUS_CODES } from 'node:http';
import { logProblem } from '../logging/log.js';
import { asSiteError, isHttpError } from '../errors/site-error.js';
import type { Answer } from '../exchange/answer.js';
import type { Exchange } from '../exchange/exchange.js';
import { detailedErrorPage, jsonError, plainErrorPage, preferredJsonType } from './built-in-error-page.js';
import type { RouteFinder } from '../routing/route-finder.js';

/** Headers that describe the failed response, and must not be sent with the error page. */
const STALE_HEADER =
  /^(content-(type|length|disposition|encoding|range)|cache-control|expires|etag|last-modified|location)$/;

/** The author sees the details of an error; in a browser, even in place of the site's own page for it. */
export type ErrorViewer = 'visitor' | 'author' | 'authors-browser';

/** Undoes what site code set on the response before the failure. */
export function resetResponse({ koa }: Exchange): void {
  const { res } = koa;
  if (res.headersSent) return;
  for (const name of res.getHeaderNames()) if (STALE_HEADER.test(name)) res.removeHeader(name);
  if (koa.body !== undefined) koa.body = undefined;
}

/** Copies the error's headers, such as a `WWW-Authenticate` passed to `koa.throw`. */
function setHeadersOf(thrown: unknown, exchange: Exchange): void {
  try {
    if (isHttpError(thrown)) exchange.koa.set(thrown.headers ?? {});
  } catch (error) {
    logProblem(exchange.log, 'error', error);
  }
}

/** The one place where a failure becomes a response. */
export class ErrorPages {
  constructor(
    private readonly routes: RouteFinder,
    private readonly answerPage: (exchange: Exchange) => Promise<Answer>,
    private readonly viewerOf: (exchange: Exchange) => ErrorViewer,
  ) {}

  async answer(thrown: unknown, exchange: Exchange): Promise<Answer> {
    const failure = asSiteError(thrown);
    const { status } = failure;
    if (status >= 500) logProblem(exchange.log, 'error', failure);
    else if (status !== 404) exchange.log.warn({ code: failure.code }, '%s', failure.message);
    resetResponse(exchange);
    setHeadersOf(failure.cause, exchange);
    const viewer = this.viewerOf(exchange);
    const own =
      viewer === 'authors-browser' && status >= 500 ? undefined : await this.#customErrorPage(status, exchange);
    if (own) return { ...own, failure };
    if (exchange.route.language !== undefined) exchange.setHeader('Content-Language', 'en');
    exchange.koa.vary('Accept');
    const jsonType = preferredJsonType(exchange.koa);
    if (jsonType) return jsonError(failure, jsonType, viewer !== 'visitor');
    const body = viewer === 'visitor' ? plainErrorPage(status) : detailedErrorPage(failure, exchange);
    return { status, type: 'text/html; charset=utf-8', body, failure };
  }

  async #customErrorPage(status: number, exchange: Exchange): Promise<Answer | undefined> {
    const number = status === 404 ? 404 : 500;
    try {
      const match = status === 404 || status >= 500 ? this.routes.settings.pages.errorMatch(number) : undefined;
      if (!match) return undefined;
      exchange.showPage(this.routes.newPage(`/${number}.html`, match, exchange.locale));
      exchange.status = status;
      for (const name of ['redirect', 'stop-processing']) exchange.variables.remove(name);
      exchange.variables.put('error', { status, message: STATUS_CODES[status] });
      const answer = await this.answerPage(exchange);
      return answer.failure ? undefined : answer;
    } catch (error) {
      logProblem(exchange.log, 'error', error);
      return undefined;
    }
  }
}
