import { STATUS_CODES } from 'node:http';
import { logProblem } from '../core/log.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import { fullReport } from '../core/modules/stack-trace.js';
import { asSiteError } from '../core/site-error.js';
import type { Answer } from '../visit/answer.js';
import type { Visit } from '../visit/visit.js';
import { builtInErrorPage } from './built-in-error-page.js';
import type { RouteFinder } from './route-finder.js';

/** They describe the answer that did not come about. */
const STALE_HEADER =
  /^(content-(type|length|disposition|encoding|range)|cache-control|expires|etag|last-modified|location)$/;

/** The one place where a failure becomes a response. */
export class ErrorPages {
  constructor(
    private readonly routes: RouteFinder,
    private readonly answerPage: (visit: Visit, contentType: string) => MaybePromise<Answer>,
    private readonly showsDetails: (visit: Visit) => boolean,
  ) {}

  async answer(thrown: unknown, visit: Visit): Promise<Answer> {
    const failure = asSiteError(thrown);
    const { status } = failure;
    if (status >= 500) logProblem(visit.log, 'error', failure);
    else if (status !== 404) visit.log.warn({ code: failure.code }, '%s', failure.message);
    const { res } = visit.koa;
    if (!res.headersSent) for (const name of res.getHeaderNames()) if (STALE_HEADER.test(name)) res.removeHeader(name);
    const own = await this.#sitesOwnPage(status, visit);
    if (own) return { ...own, failure };
    if (visit.route.language !== undefined) visit.setHeader('Content-Language', 'en');
    const details = this.showsDetails(visit) ? fullReport(failure) : undefined;
    return { status, type: 'text/html; charset=utf-8', body: builtInErrorPage(status, details), failure };
  }

  async #sitesOwnPage(status: number, visit: Visit): Promise<Answer | undefined> {
    const number = status === 404 ? 404 : 500;
    try {
      const match = status === 404 || status >= 500 ? this.routes.settings.pages.errorMatch(number) : undefined;
      if (!match) return undefined;
      visit.showPage(this.routes.newPage(`/${number}.html`, match, visit.locale));
      visit.status = status;
      for (const name of ['redirect', 'stop-processing']) visit.variables.remove(name);
      visit.variables.put('error', { status, message: STATUS_CODES[status] });
      const answer = await this.answerPage(visit, 'text/html');
      return answer.failure ? undefined : answer;
    } catch (error) {
      logProblem(visit.log, 'error', error);
      return undefined;
    }
  }
}
