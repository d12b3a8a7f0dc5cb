import type { ActionRunner } from '../actions/action-runner.js';
import type { ParameterActions } from '../actions/parameter-actions.js';
import { outputKindOf } from '../views/escaping/escapers.js';
import { logProblem } from '../logging/log.js';
import { andThen, type MaybePromise } from '../views/maybe-promise.js';
import { encodePath } from '../urls/paths.js';
import { asSiteError, SiteError } from '../errors/site-error.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { ViewList } from '../views/view-list.js';
import { LEFT_TO_APP, textAnswer, type Answer } from '../exchange/answer.js';
import { saveSession } from '../exchange/cookies.js';
import type { Exchange } from '../exchange/exchange.js';
import type { OutputCache } from './cache/output-cache.js';
import { ErrorPages, resetResponse, type Audience } from './error-pages.js';
import { asStranger, foundNothing, isNamedByAction } from './host-app.js';
import { answerForMethod, isBasicMethod, isRefusedPreflight, refuseMethod } from './methods.js';
import type { Endpoints } from './endpoints.js';
import type { RouteFinder } from '../routing/route-finder.js';

export interface PipelineParts {
  routes: RouteFinder;
  endpoints: Pick<Endpoints, 'run'>;
  actions: ActionRunner;
  globalActions: readonly XmlElement[];
  parameterActions: ParameterActions | undefined;
  submitForm(exchange: Exchange): MaybePromise<void>;
  views: ViewList;
  /** Absent in one-off commands such as `render`, where caching gains nothing. */
  cache: OutputCache | undefined;
  /** Rejects requests that are not allowed, reads the body and takes the session's lock. */
  receive(exchange: Exchange): MaybePromise<void>;
  /** Prefetches data that site code reads synchronously. */
  prepare(exchange: Exchange): MaybePromise<void>;
  audienceOf(exchange: Exchange): Audience;
}

type Step = (exchange: Exchange) => MaybePromise<void>;

/** Takes the steps in order until one ends the request, and waits only for those that return a promise. */
function untilEnded(steps: readonly Step[], exchange: Exchange, first = 0): MaybePromise<Answer> {
  for (let index = first; !exchange.outcome; index++) {
    const running = (steps[index] as Step)(exchange);
    if (running) return running.then(() => untilEnded(steps, exchange, index + 1));
  }
  return exchange.outcome;
}

const failed = (failure: unknown, exchange: Exchange): Answer =>
  exchange.outcome ?? { status: 500, failure: failure ?? new Error('nothing was thrown') };

async function outcomeOf(steps: readonly Step[], exchange: Exchange): Promise<Answer> {
  try {
    return await untilEnded(steps, exchange);
  } catch (failure) {
    return failed(failure, exchange);
  }
}

/** The steps that every request goes through, shared by `serve`, `render` and `build`. */
export class Pipeline {
  readonly #errorPages: ErrorPages;
  readonly #steps: readonly Step[];
  readonly #errorPageSteps: readonly Step[];
  /** The guards, and a render that shows whether the page exists. Page actions do not run, so it is never sent or cached. */
  readonly #probeSteps: readonly Step[];

  constructor(readonly parts: PipelineParts) {
    const { actions, globalActions } = parts;
    const prepare: Step = (exchange) => parts.prepare(exchange);
    const pageActions: Step = (exchange) => actions.runAll(exchange.pageState.definition.actions, exchange);
    const templateActions: Step = (exchange) =>
      actions.runAll(parts.views.forExchange(exchange).templateActions?.(exchange) ?? [], exchange);
    const render = (exchange: Exchange): MaybePromise<Answer> => this.#render(exchange, exchange.route.contentType);
    const guards: Step[] = [
      prepare,
      (exchange) => this.#runPreEvaluationActions(exchange),
      (exchange) => actions.runAll(globalActions, exchange),
      (exchange) => actions.runAll(exchange.route.pathActions, exchange),
    ];
    const renderPage: Step = (exchange) => {
      const rendering = parts.cache ? parts.cache.answer(exchange, render) : render(exchange);
      if (isBasicMethod(exchange.koa.req.method)) return endWith(rendering, exchange);
      return andThen(rendering, (page) =>
        exchange.outcome ? undefined : exchange.end(answerForMethod(page, exchange)),
      );
    };
    this.#probeSteps = [...guards, answerUnlessPage, (exchange) => endWith(render(exchange), exchange)];
    this.#steps = [
      refuseOrRedirectPath,
      (exchange) => (exchange.mayBeForApp ? undefined : parts.receive(exchange)),
      ...guards,
      (exchange) => this.#runParameterActions(exchange),
      (exchange) => exchange.route.endpoint && parts.endpoints.run(exchange.route.endpoint, exchange),
      answerUnlessPage,
      pageActions,
      (exchange) => parts.submitForm(exchange),
      templateActions,
      renderPage,
    ];
    this.#errorPageSteps = [
      prepare,
      pageActions,
      templateActions,
      (exchange) => endWith(this.#render(exchange, 'text/html'), exchange),
    ];
    this.#errorPages = new ErrorPages(
      parts.routes,
      (exchange) => untilEnded(this.#errorPageSteps, exchange),
      (exchange) => parts.audienceOf(exchange),
    );
  }

  /** Never rejects: a failure becomes an error page. */
  answer(exchange: Exchange): MaybePromise<Answer> {
    if (exchange.mayBeForApp || !isBasicMethod(exchange.koa.req.method)) return this.#answerUncommon(exchange);
    let answering: MaybePromise<Answer>;
    try {
      answering = untilEnded(this.#steps, exchange);
    } catch (failure) {
      answering = failed(failure, exchange);
    }
    if (answering instanceof Promise)
      return answering
        .catch((failure: unknown) => failed(failure, exchange))
        .then((answer) => this.#settle(answer, exchange));
    return answering.failure || exchange.usesSession ? this.#settle(answering, exchange) : answering;
  }

  /** For the less common methods, and for a path that may be the host app's. */
  async #answerUncommon(exchange: Exchange): Promise<Answer> {
    const { koa, route, mayBeForApp } = exchange;
    if (koa.method === 'OPTIONS' && koa.url === '*') return { status: 204 };
    try {
      if (mayBeForApp) await this.parts.receive(exchange);
    } catch (refusal) {
      return this.#refuseUnlessForApp(asSiteError(refusal), exchange);
    }
    const isTrace = koa.method === 'TRACE' && !route.endpoint && !route.refusal && !route.isFolder;
    const outcome = await outcomeOf(isTrace ? this.#probeSteps : this.#steps, exchange);
    const isMissing = foundNothing(outcome);
    if (isTrace && !isMissing) return this.#settle({ status: 405, failure: refuseMethod(exchange) }, exchange);
    const isPassedOn = mayBeForApp && isMissing;
    const isPreflight =
      !isMissing && !route.refusal && route.endpoint?.kind !== 'redirect' && isRefusedPreflight(outcome, exchange);
    if (!isPassedOn && !isPreflight) return this.#settle(outcome, exchange);
    resetResponse(exchange);
    return this.#settle(isPassedOn ? LEFT_TO_APP : { status: 204 }, exchange);
  }

  /** The site's limits are not the app's. The guards still run, or a refused request would be a way round them. */
  async #refuseUnlessForApp(refusal: SiteError, exchange: Exchange): Promise<Answer> {
    const refused = { status: refusal.status, failure: refusal };
    const isCrossSite = refusal.code === 'cross-site-request';
    if (isCrossSite && isNamedByAction(exchange.route)) return this.#settle(refused, exchange);
    exchange.refusal = refusal;
    const probe = (): Promise<Answer> => outcomeOf(this.#probeSteps, exchange);
    const isForApp = foundNothing(await (isCrossSite ? asStranger(exchange, probe) : probe()));
    exchange.dependencies.isRecording = false;
    exchange.refusal = undefined;
    if (isForApp) resetResponse(exchange);
    // A stranger's session is not saved, since its cookie would replace the visitor's.
    if (isCrossSite) return isForApp ? LEFT_TO_APP : this.#errorPages.answer(refusal, exchange);
    return this.#settle(isForApp ? LEFT_TO_APP : refused, exchange);
  }

  /** Turns a failure into a page, and stores the session before the response acknowledges anything. */
  async #settle(outcome: Answer, exchange: Exchange): Promise<Answer> {
    exchange.dependencies.isRecording = false;
    const answer = outcome.failure ? await this.#errorPages.answer(outcome.failure, exchange) : outcome;
    try {
      await saveSession(exchange);
      return answer;
    } catch (failure) {
      return this.#errorPages.answer(failure, exchange);
    }
  }

  /** After the response, whatever it was. Every post-evaluation action runs, even when one before it fails. */
  finish(exchange: Exchange, status: number): MaybePromise<void> {
    exchange.status = status;
    if (exchange.route.postEvaluationActions.length > 0 || exchange.cleanUps) return this.#finish(exchange);
  }

  async #finish(exchange: Exchange): Promise<void> {
    const { actions } = this.parts;
    const attempt = async (work: () => unknown): Promise<void> => {
      try {
        await work();
      } catch (error) {
        logProblem(exchange.log, 'error', error);
      }
    };
    // A request that was refused or redirected at once has not been prepared for site code.
    if (exchange.route.postEvaluationActions.length > 0) await attempt(() => this.parts.prepare(exchange));
    for (const call of exchange.route.postEvaluationActions) {
      await attempt(() => actions.invoke(call, actions.argumentsFor(call, exchange)));
    }
    for (const cleanUp of exchange.cleanUps ?? []) await attempt(cleanUp);
  }

  /** One at a time, since here `stop-processing` takes effect at once. */
  #runPreEvaluationActions(exchange: Exchange, index = 0): MaybePromise<void> {
    const call = exchange.route.preEvaluationActions[index];
    if (!call) return;
    return andThen(this.parts.actions.runAll([call], exchange), () =>
      this.#runPreEvaluationActions(exchange, index + 1),
    );
  }

  #runParameterActions(exchange: Exchange): MaybePromise<void> {
    const { parameterActions, actions } = this.parts;
    const { endpoint } = exchange.route;
    // Without a page, the query is for the route's own action or for the redirect's target.
    if (endpoint && endpoint.kind !== 'page') return;
    const names = parameterActions && exchange.parameters.get(parameterActions.identifier);
    if (names) return parameterActions.allowedCalls(names, exchange).then((calls) => actions.runAll(calls, exchange));
  }

  #render(exchange: Exchange, defaultType: string, isSecondTry = false): MaybePromise<Answer> {
    const type = exchange.chosenType ?? defaultType;
    return andThen(this.parts.views.forExchange(exchange).render(exchange, type), (body) => {
      const finalType = exchange.chosenType ?? defaultType;
      // A template that changes its own content type was escaped for the wrong one.
      if (finalType !== type && !isSecondTry && outputKindOf(finalType) !== outputKindOf(type)) {
        exchange.variables.forgetTemplates();
        return this.#render(exchange, defaultType, true);
      }
      return typeof body === 'string' ? textAnswer(exchange, body, finalType) : { status: exchange.status, type, body };
    });
  }
}

function endWith(answer: MaybePromise<Answer>, exchange: Exchange): MaybePromise<void> {
  return answer instanceof Promise ? answer.then((settled) => exchange.end(settled)) : exchange.end(answer);
}

function refuseOrRedirectPath(exchange: Exchange): void {
  const { refusal, isFolder, path } = exchange.route;
  if (refusal) throw refusal;
  if (isFolder)
    exchange.end({ status: 302, location: `${exchange.settings.basePath}${encodePath(path)}/${exchange.koa.search}` });
}

function answerUnlessPage(exchange: Exchange): void {
  const { staticFile, match, contentType } = exchange.route;
  if (match) return;
  if (!staticFile) throw new SiteError('page-not-found', `no page or file answers ${exchange.path}`, { status: 404 });
  const answer = { status: exchange.status, type: exchange.chosenType ?? contentType, file: staticFile };
  exchange.end(isBasicMethod(exchange.koa.req.method) ? answer : answerForMethod(answer, exchange));
}
