import { endIfStopped } from '../actions/outcome.js';
import { enforceProtections } from '../access/protect.js';
import { withoutLocation } from '../content/pictures/without-location.js';
import type { StoredFiles } from '../content/page/stored-files.js';
import type { Owner } from '../content/repository.js';
import type { ActionRunner } from '../actions/action-runner.js';
import type { ParameterActions } from '../actions/parameter-actions.js';
import { outputKindOf } from '../views/escaping/escapers.js';
import { logProblem } from '../logging/log.js';
import { encodePath } from '../urls/paths.js';
import { asSiteError, SiteError } from '../errors/site-error.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { ViewList } from '../views/view.js';
import { LEFT_TO_APP, textAnswer, type Answer } from '../exchange/answer.js';
import { saveSession } from '../exchange/request-session.js';
import type { Endpoint, Exchange, Route } from '../exchange/exchange.js';
import type { OutputCache } from './cache/output-cache.js';
import { ErrorPages, resetResponse, type ErrorViewer } from './error-pages.js';
import { asStranger, foundNothing, isNamedByAction } from './host-app.js';
import { answerForMethod, isBasicMethod, isRefusedPreflight, refuseMethod } from './methods.js';
import type { RouteFinder } from '../routing/route-finder.js';
import { statusKeepingMethod } from '../exchange/redirect.js';

/** What the editor does to the site's own pages. */
export interface EditorSteps {
  withLink(page: Answer, exchange: Exchange): Promise<Answer>;
  /** For a path that has no page, if it was a renamed entry's. */
  redirectOf(exchange: Exchange): Promise<Answer | undefined>;
  wasRenamed(route: Route): boolean;
}

export interface PipelineParts {
  routes: RouteFinder;
  endpoints: { run(endpoint: Endpoint, exchange: Exchange): Promise<void> | void };
  actions: ActionRunner;
  globalActions: readonly XmlElement[];
  parameterActions: ParameterActions | undefined;
  /** Whether this is a POST to a form on a page whose content may turn out not to be there. */
  postsToUncertainPage(exchange: Exchange): Promise<boolean>;
  /** Refuses an entry's file to those who may not open the entry. */
  enforceOwners(exchange: Exchange, owners: readonly Owner[]): Promise<void>;
  submitForm(exchange: Exchange): Promise<void> | void;
  /** Absent unless a repository can be written to. */
  storedFiles: StoredFiles | undefined;
  editor: EditorSteps | undefined;
  views: ViewList;
  /** Absent in one-off commands such as `render`, where caching gains nothing. */
  cache: OutputCache | undefined;
  /** Rejects requests that are not allowed, reads the body and takes the session's lock. */
  receive(exchange: Exchange): Promise<void>;
  /** Prefetches data that site code reads synchronously. */
  prepare(exchange: Exchange): Promise<void>;
  viewerOf(exchange: Exchange): ErrorViewer;
}

/** A step ends the request by calling `exchange.end`, or by throwing. */
type RequestStep = (exchange: Exchange) => Promise<void> | void;

/** Takes the steps in order until one ends the request. Most return no promise, and awaiting those too costs 5% of a request. */
async function takeSteps(steps: readonly RequestStep[], exchange: Exchange): Promise<Answer> {
  for (const step of steps) {
    const work = step(exchange);
    if (work) await work;
    if (exchange.outcome) return exchange.outcome;
  }
  throw new Error('the last step must end the request');
}

/** Like `takeSteps`, but what a step throws becomes the answer's `failure`. */
function answerOrFailure(steps: readonly RequestStep[], exchange: Exchange): Promise<Answer> {
  return takeSteps(steps, exchange).catch(
    (failure: unknown) => exchange.outcome ?? { status: 500, failure: failure ?? new Error('nothing was thrown') },
  );
}

/** The steps that every request goes through, shared by `serve`, `render` and `build`. */
export class Pipeline {
  /** What may turn a visitor away, whatever is at the path. */
  readonly #guards: readonly RequestStep[] = [
    (exchange) => this.parts.prepare(exchange),
    enforceProtections,
    (exchange) =>
      exchange.route.preEvaluationActions.length > 0 ? this.#runPreEvaluationActions(exchange) : undefined,
    (exchange) => this.#run(this.parts.globalActions, exchange),
    (exchange) => this.#run(exchange.route.pathActions, exchange),
    (exchange) => exchange.route.owners && this.parts.enforceOwners(exchange, exchange.route.owners),
  ];

  readonly #steps: readonly RequestStep[] = [
    refuseOrRedirectPath,
    (exchange) => (exchange.mayBeForApp ? undefined : this.parts.receive(exchange)),
    ...this.#guards,
    (exchange) => this.parts.parameterActions && this.#runParameterActions(this.parts.parameterActions, exchange),
    (exchange) => exchange.route.endpoint && this.parts.endpoints.run(exchange.route.endpoint, exchange),
    (exchange) =>
      this.parts.storedFiles?.answer(exchange).then((file) => file && exchange.end(answerForMethod(file, exchange))),
    answerUnlessPage,
    (exchange) => this.#runPageActions(exchange),
    (exchange) => (exchange.koa.method === 'POST' ? this.#requirePageOfForm(exchange) : undefined),
    (exchange) => this.parts.submitForm(exchange),
    (exchange) => this.#runTemplateActions(exchange),
    (exchange) => this.#answerWithPage(exchange),
  ];

  readonly #errorPageSteps: readonly RequestStep[] = [
    (exchange) => this.parts.prepare(exchange),
    (exchange) => this.#runPageActions(exchange),
    (exchange) => this.#runTemplateActions(exchange),
    (exchange) => (exchange.status === 404 && !exchange.needsMissingPage ? exchange.end({ status: 404 }) : undefined),
    async (exchange) => exchange.end(await this.#render(exchange, 'text/html')),
  ];

  /** The guards, and a render that shows whether the page exists. Page actions do not run, so it is never sent or cached. */
  readonly #probeSteps: readonly RequestStep[] = [
    ...this.#guards,
    answerUnlessPage,
    async (exchange) => exchange.end(await this.#render(exchange)),
  ];

  readonly #errorPages: ErrorPages;

  constructor(readonly parts: PipelineParts) {
    this.#errorPages = new ErrorPages(
      parts.routes,
      (exchange) => takeSteps(this.#errorPageSteps, exchange),
      (exchange) => parts.viewerOf(exchange),
    );
  }

  /** Never rejects: a failure becomes an error page. */
  async answer(exchange: Exchange): Promise<Answer> {
    if (exchange.mayBeForApp || !isBasicMethod(exchange.koa.method)) return this.#answerUncommon(exchange);
    return await this.#settle(await answerOrFailure(this.#steps, exchange), exchange);
  }

  /** Whether a path has what no route knows of: a stored file, or a renamed entry's redirect. */
  async hasStored(route: Route): Promise<boolean> {
    const { editor, storedFiles } = this.parts;
    return !route.refusal && (editor?.wasRenamed(route) === true || (await storedFiles?.has(route)) === true);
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
    const outcome = await answerOrFailure(isTrace ? this.#probeSteps : this.#steps, exchange);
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
    const probe = (): Promise<Answer> => answerOrFailure(this.#probeSteps, exchange);
    const isForApp = foundNothing(await (isCrossSite ? asStranger(exchange, probe) : probe()));
    exchange.dependencies.isRecording = false;
    exchange.refusal = undefined;
    if (isForApp) resetResponse(exchange);
    // This request ran with an empty session. Saving it would overwrite the real session cookie.
    if (isCrossSite) return isForApp ? LEFT_TO_APP : this.#errorPages.answer(refusal, exchange);
    return this.#settle(isForApp ? LEFT_TO_APP : refused, exchange);
  }

  /** Turns a failure into a page, and stores the session before the response acknowledges anything. */
  async #settle(outcome: Answer, exchange: Exchange): Promise<Answer> {
    exchange.dependencies.isRecording = false;
    if (this.parts.editor && (foundNothing(outcome) || outcome === LEFT_TO_APP))
      outcome =
        (await this.parts.editor.redirectOf(exchange).catch((failure: unknown) => ({ status: 500, failure }))) ??
        outcome;
    const answer = outcome.failure ? await this.#errorPages.answer(outcome.failure, exchange) : outcome;
    try {
      if (exchange.usesSession) await saveSession(exchange);
      return answer;
    } catch (failure) {
      return this.#errorPages.answer(failure, exchange);
    }
  }

  /** After the response, whatever it was. Every post-evaluation action runs, even when one before it fails. */
  async finish(exchange: Exchange): Promise<void> {
    const { actions } = this.parts;
    const attempt = async (work: () => unknown): Promise<void> => {
      try {
        await work();
      } catch (error) {
        logProblem(exchange.log, 'error', error);
      }
    };
    if (exchange.route.postEvaluationActions.length > 0) {
      // A request that was refused or redirected at once has not been prepared for site code.
      await attempt(() => this.parts.prepare(exchange));
      exchange.sessionState.isClosed = true;
    }
    for (const call of exchange.route.postEvaluationActions) {
      await attempt(() => actions.invoke(call, actions.argumentsFor(call, exchange)));
    }
    for (const cleanUp of exchange.cleanUps ?? []) await attempt(cleanUp);
  }

  #run(calls: readonly XmlElement[], exchange: Exchange): Promise<void> | void {
    return calls.length > 0 ? this.parts.actions.runAll(calls, exchange) : endIfStopped(exchange);
  }

  /** One at a time, since here `stop-processing` takes effect at once. */
  async #runPreEvaluationActions(exchange: Exchange): Promise<void> {
    for (const call of exchange.route.preEvaluationActions) await this.parts.actions.runAll([call], exchange);
  }

  async #runParameterActions(parameterActions: ParameterActions, exchange: Exchange): Promise<void> {
    const { endpoint } = exchange.route;
    // Without a page, the query is for the route's own action or for the redirect's target.
    if (endpoint && endpoint.kind !== 'page') return;
    const names = exchange.parameters.get(parameterActions.identifier);
    if (names) await this.#run(await parameterActions.allowedCalls(names, exchange), exchange);
  }

  #runPageActions(exchange: Exchange): Promise<void> | void {
    return this.#run(exchange.pageState.definition.actions, exchange);
  }

  /** Only a render shows whether such a page is a 404. Its other failures show when it renders after the form. */
  async #requirePageOfForm(exchange: Exchange): Promise<void> {
    if (!(await this.parts.postsToUncertainPage(exchange))) return;
    const { written, pageState } = exchange;
    exchange.written = undefined;
    await this.#render(exchange).catch((failure: unknown) => {
      if (asSiteError(failure).status === 404) throw failure;
    });
    if (exchange.outcome) return;
    exchange.showPage(pageState);
    exchange.written = written;
  }

  #runTemplateActions(exchange: Exchange): Promise<void> | void {
    return this.#run(this.parts.views.forExchange(exchange).templateActions?.(exchange) ?? [], exchange);
  }

  async #answerWithPage(exchange: Exchange): Promise<void> {
    const render = (): Promise<Answer> => this.#render(exchange);
    const { cache, editor } = exchange.isPreview ? {} : this.parts;
    let page = await (cache?.answer(exchange, render) ?? render());
    if (editor && !exchange.outcome) page = await editor.withLink(page, exchange);
    if (!exchange.outcome) exchange.end(answerForMethod(page, exchange));
  }

  async #render(exchange: Exchange, defaultType = exchange.route.contentType, isSecondTry = false): Promise<Answer> {
    const type = exchange.chosenType ?? defaultType;
    const body = await this.parts.views.forExchange(exchange).render(exchange, type);
    const finalType = exchange.chosenType ?? defaultType;
    // A template that changes its own content type was escaped for the wrong one.
    if (finalType !== type && !isSecondTry && outputKindOf(finalType) !== outputKindOf(type)) {
      exchange.variables.forgetTemplates();
      return this.#render(exchange, defaultType, true);
    }
    return typeof body === 'string' ? textAnswer(exchange, body, finalType) : { status: exchange.status, type, body };
  }
}

function refuseOrRedirectPath(exchange: Exchange): void {
  const { refusal, isFolder, path } = exchange.route;
  if (refusal) throw refusal;
  if (isFolder)
    exchange.end({
      status: statusKeepingMethod(302, exchange.koa.method),
      location: `${exchange.settings.basePath}${encodePath(path)}/${exchange.koa.search}`,
    });
}

function answerUnlessPage(exchange: Exchange): void {
  const { staticFile, match, contentType, owners } = exchange.route;
  if (match) return;
  if (!staticFile) throw new SiteError('page-not-found', `no page or file answers ${exchange.path}`, { status: 404 });
  const file = owners ? withoutLocation(staticFile) : staticFile;
  const answer = { status: exchange.status, type: exchange.chosenType ?? contentType, file };
  exchange.end(answerForMethod(answer, exchange));
}
