import type { Context as KoaContext, Middleware, Next } from 'koa';
import { isHeld, type FileGate } from '../files/file-gate.js';
import { andThen, type MaybePromise } from '../views/maybe-promise.js';
import type { ExtensionGroup } from '../modules/extension-group.js';
import { waitAtMost } from '../modules/timeout.js';
import { isClaimed } from '../pipeline/host-app.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import { LEFT_TO_APP, LEFT_TO_KOA, type Answer } from '../exchange/answer.js';
import { sentUrlOf } from '../exchange/client.js';
import { Exchange, type Route, type ExchangeSettings } from '../exchange/exchange.js';
import { deferredReply } from './deferred-reply.js';
import { FileReplies } from './file-reply.js';
import type { InnerResponse, MiddlewareRunner } from './middleware-runner.js';
import { OWN_PREFIX, ownRoutes, type OwnRouteOptions } from './own-routes.js';
import { pageReply } from './page-reply.js';
import { handToKoa, sendDirectly, setThroughKoa } from './reply.js';
import { ReplyHeaders } from './reply-headers.js';
import { logRequest } from './request-log.js';
import { rememberLocale, wantedLocale } from './wanted-locale.js';
import { WriteQueue } from './write-queue.js';

export interface ResponderOptions extends OwnRouteOptions {
  gate?: FileGate;
  middleware?: MiddlewareRunner;
  markdownPlugins?: ExtensionGroup<object>;
}

const DRAIN_SECONDS = 30;

/** Nothing was done, because the request is for a file that is too new, or needs an unfinished index. Ask again in a moment. */
export const HELD = Symbol('held');

/** A request's target may also be an absolute URL (RFC 9112, 3.2.2). */
function pathOf(url: string): string {
  const query = url.indexOf('?');
  const path = query < 0 ? url : url.slice(0, query);
  return path.startsWith('/') ? path : path.replace(/^https?:\/\/[^/]*\/?/i, '/');
}

function belongsToSite(route: Route): boolean {
  const { staticFile, match, isFolder, reroute, refusal, pathActions, preEvaluationActions } = route;
  if (refusal) return isHeld(refusal);
  if (route.endpoint) return true;
  return Boolean(reroute ?? staticFile ?? match ?? isFolder) || pathActions.length + preEvaluationActions.length > 0;
}

/** Takes one site's requests from Koa through the pipeline, and sends the answers. */
export class Responder {
  readonly #files = new FileReplies();
  readonly #writes = new WriteQueue();
  readonly #ownRoutes: Middleware;
  #inFlight = 0;
  #onDrained: (() => void) | undefined;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly settings: ExchangeSettings,
    private readonly extras: ResponderOptions,
  ) {
    this.#ownRoutes = ownRoutes(settings.basePath, extras);
  }

  /** `next` is given when the site is mounted in another app, which then gets the paths that the site does not know. */
  async respond(koa: KoaContext, next: Next | undefined, canWait: boolean): Promise<unknown> {
    const { middleware, gate } = this.extras;
    const url = this.#urlOf(koa);
    let route: Route | undefined;
    if (gate && canWait) {
      // Before the middleware, since the request may end up with another configuration's.
      route = await this.#findSettled(koa, pathOf(url));
      if (!route) return HELD;
    }
    return middleware ? this.#throughMiddleware(middleware, koa, next) : this.#route(koa, url, next, undefined, route);
  }

  async #find(koa: KoaContext, path: string, canWait = false): Promise<Route> {
    const { routes } = this.pipeline.parts;
    this.#inFlight++;
    return routes
      .find(path, wantedLocale(koa.req, routes.settings.locales), koa.req.method, canWait)
      .finally(this.#leave);
  }

  async #findSettled(koa: KoaContext, path: string): Promise<Route | undefined> {
    try {
      const route = await this.#find(koa, path, true);
      return isHeld(route.refusal) ? undefined : route;
    } catch (error) {
      if (isHeld(error)) return undefined;
      throw error;
    }
  }

  /** Resolves when no request is in flight, or after `DRAIN_SECONDS`. */
  async drain(): Promise<void> {
    if (this.#inFlight === 0) return;
    const drained = new Promise<void>((resolve) => (this.#onDrained = resolve));
    await waitAtMost(DRAIN_SECONDS, drained);
    if (this.#inFlight > 0)
      this.settings.log.warn({ code: 'requests-abandoned' }, '%d requests did not finish in time', this.#inFlight);
  }

  /** A host app strips its mount path from the URL, but matching the base path needs the original URL. */
  #urlOf(koa: KoaContext): string {
    const { basePath } = this.settings;
    const whole = basePath && sentUrlOf(koa);
    return whole && whole.startsWith(basePath) ? whole : (koa.req.url ?? '');
  }

  async #throughMiddleware(middleware: MiddlewareRunner, koa: KoaContext, next: Next | undefined): Promise<void> {
    const received = koa.url;
    const site = (inner?: InnerResponse): unknown =>
      this.#route(koa, koa.url === received ? this.#urlOf(koa) : koa.url, next, inner);
    this.#inFlight++;
    await (next ? middleware.chain.run(koa, site) : middleware.run(koa, site)).finally(this.#leave);
  }

  #route(
    koa: KoaContext,
    url: string,
    next: Next | undefined,
    inner?: InnerResponse,
    found?: Route,
  ): MaybePromise<unknown> {
    const path = pathOf(url);
    if (found && !path.includes(OWN_PREFIX)) return this.#respond(koa, found, next, inner);
    if (!path.includes(OWN_PREFIX)) return this.#respondAt(koa, path, next, inner);
    return this.#ownRoutes(koa, () => Promise.resolve(this.#respondAt(koa, path, next, inner))) as Promise<unknown>;
  }

  async #respondAt(koa: KoaContext, path: string, next: Next | undefined, inner?: InnerResponse): Promise<unknown> {
    return this.#respond(koa, await this.#find(koa, path), next, inner);
  }

  #respond(koa: KoaContext, route: Route, next: Next | undefined, inner?: InnerResponse): MaybePromise<unknown> {
    if (next && !belongsToSite(route)) return next();
    const exchange = new Exchange(koa, route, this.settings);
    if (next) exchange.mayBeForApp = !isClaimed(route);
    const started = this.extras.metrics || this.settings.log.isLevelEnabled('info') ? performance.now() : undefined;
    this.#inFlight++;
    const { liveReload } = this.extras;
    const version = liveReload?.version ?? '';
    let sending: MaybePromise<unknown>;
    try {
      sending = andThen(liveReload?.configFailureFor(exchange) ?? this.#answer(exchange), (answer) =>
        this.#send(liveReload?.addTo(answer, koa, version) ?? answer, exchange, next, inner),
      );
    } finally {
      if (!(sending instanceof Promise)) this.#finishOnceSent(exchange, started);
    }
    return sending instanceof Promise ? sending.finally(() => this.#finishOnceSent(exchange, started)) : undefined;
  }

  /** Markdown renders synchronously, so an edited plug-in must finish loading first. */
  #answer(exchange: Exchange): MaybePromise<Answer> {
    const loading = exchange.route.staticFile ? undefined : this.extras.markdownPlugins?.prepare();
    return loading ? loading.then(() => this.pipeline.answer(exchange)) : this.pipeline.answer(exchange);
  }

  #send(answer: Answer, exchange: Exchange, next: Next | undefined, inner?: InnerResponse): MaybePromise<unknown> {
    const { koa } = exchange;
    if (next && answer === LEFT_TO_APP) return next();
    rememberLocale(exchange, this.pipeline.parts.routes.settings.locales);
    const headers = new ReplyHeaders(exchange);
    if (answer === LEFT_TO_KOA) return setThroughKoa(koa, headers.toList());
    const delivery = inner ? 'deferred' : next ? 'mounted' : 'direct';
    const replying = answer.file
      ? this.#files.replyFor(answer.file, answer, exchange, headers, delivery)
      : pageReply(answer, exchange, headers, delivery);
    return andThen(replying, (reply) => {
      if (delivery === 'direct') return sendDirectly(koa, reply, this.#writes);
      handToKoa(koa, reply);
      if (inner) inner.reply = deferredReply(koa, reply, answer);
    });
  }

  #finishOnceSent(exchange: Exchange, started: number | undefined): void {
    const { res } = exchange.koa;
    this.#writes.afterWrites(() => {
      if (res.writableEnded || res.destroyed) this.#finish(exchange, started);
      else res.once('close', () => this.#finish(exchange, started));
    });
  }

  #finish(exchange: Exchange, started: number | undefined): void {
    const { res } = exchange.koa;
    if (started !== undefined) {
      this.extras.metrics?.observe(exchange, (performance.now() - started) / 1000);
      logRequest(this.settings.log, exchange.koa, started, exchange);
    }
    const finishing = this.pipeline.finish(exchange, res.statusCode);
    if (finishing) void finishing.then(this.#leave);
    else this.#leave();
  }

  readonly #leave = (): void => {
    if (--this.#inFlight === 0) this.#onDrained?.();
  };
}
