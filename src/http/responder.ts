import type { Context as KoaContext, Middleware, Next } from 'koa';
import { asSiteError } from '../errors/site-error.js';
import { logProblem } from '../logging/log.js';
import type { ExtensionGroup } from '../modules/extension-group.js';
import { waitAtMost } from '../modules/timeout.js';
import { belongsToSite, isClaimed, passToApp } from '../pipeline/host-app.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import { LEFT_TO_APP, LEFT_TO_KOA, type Answer } from '../exchange/answer.js';
import { pathToRoute, showVisitorToKoa } from '../exchange/client.js';
import { Exchange, type ExchangeSettings, type Route } from '../exchange/exchange.js';
import { cacheControlOfFile, FileReplies } from './file-reply.js';
import { finishReply, type OriginalReply } from './finish-reply.js';
import { isFromThisMachine } from './local-client.js';
import { answerInPlainText, httpFieldsOf, type MiddlewareChain } from './middleware.js';
import { OWN_PREFIX, ownRoutes, type OwnRouteOptions } from './own-routes.js';
import {
  bodyForMiddleware,
  bodyToSend,
  cacheControlOf,
  keepPrivateIfCookieIsSet,
  pageReply,
  setConfiguredHeaders,
  setReply,
} from './reply.js';
import { logRequest } from './request-log.js';
import { keepLanguageOfKoaRedirect, rememberLocale, wantedLocale } from './wanted-locale.js';
import { noteHostApp } from './without-network.js';
import { isBatchRunning } from './request-batch.js';
import { joinWriteBatch } from './write-batch.js';
import type { RedirectGuard } from './redirect-guard.js';

export interface ResponderOptions extends OwnRouteOptions {
  production: boolean;
  redirects: RedirectGuard;
  middleware?: MiddlewareChain;
  markdownPlugins?: ExtensionGroup<object>;
}

/** One request, and how far into the site it has come. */
interface Progress {
  readonly koa: KoaContext;
  /** The rest of the app in which the site is mounted, if it is. */
  readonly app: Next | undefined;
  readonly started: number;
  isPastMiddleware?: boolean;
  isForApp?: boolean;
  exchange?: Exchange;
  reply?: OriginalReply;
}

const DRAIN_SECONDS = 30;

const isUnsentRedirect = ({ res, status }: KoaContext): boolean =>
  status >= 300 && status < 400 && res.hasHeader('location') && !res.headersSent;

/** Takes one site's requests from Koa through its middleware and its pipeline, and leaves the replies for Koa to send. */
export class Responder {
  readonly #files = new FileReplies();
  readonly #ownRoutes: Middleware;
  #inFlight = 0;
  #onDrained: (() => void) | undefined;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly settings: ExchangeSettings,
    private readonly options: ResponderOptions,
  ) {
    this.#ownRoutes = ownRoutes(settings.basePath, options);
  }

  /** `app` gets the paths that a mounted site does not know. `route` is what `routeOf` gave, if it was asked. */
  async respond(koa: KoaContext, app: Next | undefined, route?: Route): Promise<void> {
    const progress: Progress = { koa, app, started: performance.now() };
    const { middleware, redirects } = this.options;
    if (app) noteHostApp(koa);
    if (this.settings.trustProxy && !app) showVisitorToKoa({ koa, settings: this.settings });
    try {
      if (middleware) await this.#throughMiddleware(middleware, progress);
      else await this.#answer(progress, pathToRoute(koa, this.settings.basePath), route);
      if (!progress.isForApp && isUnsentRedirect(koa)) {
        if (!progress.reply) keepLanguageOfKoaRedirect(koa, this.pipeline.parts.routes);
        redirects.check(koa, progress.exchange);
      }
      // A host app compresses for itself, and its own replies are not the site's to touch.
      if (app && !progress.reply) return;
      // The replies of a running batch are written together as it is.
      if (koa.method === 'GET' && !isBatchRunning()) await joinWriteBatch();
      await finishReply(koa, progress.reply, !app);
    } catch (error) {
      if (app) throw error;
      this.#answerFailure(koa, error);
    } finally {
      this.#afterSending(progress);
    }
  }

  routeOf(koa: KoaContext): Promise<Route> {
    return this.#findRoute(koa, pathToRoute(koa, this.settings.basePath));
  }

  /** Resolves when no request is in flight, or after `DRAIN_SECONDS`. */
  async drain(): Promise<void> {
    if (this.#inFlight === 0) return;
    const drained = new Promise<void>((resolve) => (this.#onDrained = resolve));
    await waitAtMost(DRAIN_SECONDS, drained);
    if (this.#inFlight > 0)
      this.settings.log.warn({ code: 'requests-abandoned' }, '%d requests did not finish in time', this.#inFlight);
  }

  async #throughMiddleware(middleware: MiddlewareChain, progress: Progress): Promise<void> {
    const { koa, app } = progress;
    this.#inFlight++;
    try {
      await middleware.run(koa, (path) => {
        progress.isPastMiddleware = true;
        return this.#answer(progress, path);
      });
    } finally {
      this.#leave();
    }
    if (!app && !progress.isPastMiddleware) koa.set('X-Content-Type-Options', 'nosniff');
    if (!progress.isForApp) keepPrivateIfCookieIsSet(koa);
  }

  async #answer(progress: Progress, path: string, knownRoute?: Route): Promise<void> {
    const { koa, app } = progress;
    const { liveReload, markdownPlugins } = this.options;
    if (path.includes(OWN_PREFIX) && (await this.#answersOwnRoute(koa))) return;
    const route = knownRoute ?? (await this.#findRoute(koa, path));
    progress.isForApp = app !== undefined && !belongsToSite(route) && !(await this.pipeline.hasStored(route));
    if (progress.isForApp) return void (await app?.());

    const statusBefore = koa.status;
    const exchange = (progress.exchange = new Exchange(koa, route, this.settings));
    this.#inFlight++;
    exchange.mayBeForApp = app !== undefined && !isClaimed(route);
    const version = liveReload?.version ?? '';
    // Markdown renders synchronously, so an edited plug-in must finish loading first.
    if (markdownPlugins && !route.staticFile) await markdownPlugins.prepare();
    const answer = liveReload?.configFailureFor(exchange) ?? (await this.pipeline.answer(exchange));
    progress.isForApp = app !== undefined && answer === LEFT_TO_APP;
    if (app && progress.isForApp) return passToApp(koa, app, statusBefore);
    progress.reply = await this.#reply(
      liveReload?.addTo(answer, exchange, version) ?? answer,
      exchange,
      app !== undefined,
    );
  }

  async #reply(answer: Answer, exchange: Exchange, isMounted: boolean): Promise<OriginalReply | undefined> {
    const { koa } = exchange;
    const { file } = answer;
    if (koa.res.headersSent) return undefined;
    rememberLocale(exchange, this.pipeline.parts.routes.settings.locales);
    if (answer === LEFT_TO_KOA) return void setConfiguredHeaders(exchange, koa.status, cacheControlOf(exchange));
    const reply = file ? await this.#files.replyFor(file, answer, exchange) : pageReply(answer);
    setConfiguredHeaders(exchange, reply.status, file ? cacheControlOfFile(file, exchange) : cacheControlOf(exchange));
    setReply(koa, reply, isMounted || this.options.middleware ? bodyForMiddleware(reply) : bodyToSend(reply));
    const cachedBytes = reply.isCached && Buffer.isBuffer(reply.body) ? reply.body : undefined;
    return { body: koa.body, etag: koa.res.getHeader('etag')?.toString(), cachedBytes };
  }

  async #answersOwnRoute(koa: KoaContext): Promise<boolean> {
    let isAnswered = true;
    await this.#ownRoutes(koa, () => Promise.resolve((isAnswered = false)));
    return isAnswered;
  }

  async #findRoute(koa: KoaContext, path: string): Promise<Route> {
    const { routes } = this.pipeline.parts;
    this.#inFlight++;
    try {
      return await routes.find(path, wantedLocale(koa.req, routes.settings.locales), koa.method);
    } finally {
      this.#leave();
    }
  }

  /** For what was thrown outside the pipeline, which has error pages for its own failures. */
  #answerFailure(koa: KoaContext, thrown: unknown): void {
    const error = this.options.middleware?.locate(thrown, koa) ?? asSiteError(thrown);
    const fields = httpFieldsOf(thrown);
    if (fields.status >= 500) logProblem(this.settings.log, 'error', error);
    const showsReport = fields.status >= 500 && !this.options.production && isFromThisMachine(koa);
    answerInPlainText(koa, fields, showsReport ? error.report : fields.expose ? error.message : undefined);
  }

  /** Logs the request and runs its post-evaluation actions, once Koa has written the reply. */
  #afterSending({ koa, app, started, exchange, isPastMiddleware }: Progress): void {
    const { log } = this.settings;
    if (!exchange) {
      if (this.options.middleware && !app && !isPastMiddleware) logRequest(log, koa, started);
      return;
    }
    const finish = (): void => {
      this.options.metrics?.observe(exchange, (performance.now() - started) / 1000);
      if (log.isLevelEnabled('info')) logRequest(log, koa, started, exchange);
      const hasWorkLeft = exchange.cleanUps !== undefined || exchange.route.postEvaluationActions.length > 0;
      if (hasWorkLeft) void this.pipeline.finish(exchange).then(this.#leave);
      else this.#leave();
    };
    // By the next tick Koa has written all but a stream. Waiting for every `close` would wait for slow clients too.
    process.nextTick(() => (koa.res.writableEnded || koa.res.destroyed ? finish() : koa.res.once('close', finish)));
  }

  readonly #leave = (): void => {
    if (--this.#inFlight === 0) this.#onDrained?.();
  };
}
