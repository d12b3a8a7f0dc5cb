import type { RequestListener } from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { watch } from 'chokidar';
import Koa, { type Context as KoaContext, type Middleware, type Next } from 'koa';
import type { Logger } from 'pino';
import { logProblem } from '../../logging/log.js';
import { isWithin } from '../../urls/paths.js';
import { asSiteError } from '../../errors/site-error.js';
import { isShortage } from '../../files/site-file.js';
import { isTrue } from '../../xml/xml-element.js';
import { joinRequestBatch } from '../../http/request-batch.js';
import { logKoaError } from '../../http/request-log.js';
import type { GatherMetrics, PrometheusMetrics } from '../../http/prometheus-metrics.js';
import { locateConfig } from '../../config/config-location.js';
import type { SiteConfig } from '../../config/site-config.js';
import { Release } from './release.js';
import type { RunMode } from '../../site/site-environment.js';
import { SiteInstance } from '../../site/site-instance.js';
import type { LogOptions } from '../../logging/site-log.js';

export type LiveSiteOptions = LogOptions &
  Omit<RunMode, 'isServing' | 'watch'> & {
    gatherMetrics?: GatherMetrics;
    /** Is told of each configuration once it has started. */
    onStart?: (site: SiteInstance) => void;
    /** Sees each configuration before it is started, and may refuse it by throwing. */
    vetConfig?: (config: SiteConfig) => void;
  };

/** Lets a save finish: a file is briefly empty or truncated while written, and missing during an atomic rename. */
const RELOAD_DELAY_MILLISECONDS = 60;

/** The disk is polled, because a watcher follows neither a swapped link nor a folder that is removed and put back. */
const POLL_MILLISECONDS = 100;

/** How long a request waits for a deploy: usually, and when the running release has been pruned. */
const WAIT_MILLISECONDS = { step: 20, usual: 1000, pruned: 30_000 };

/** A module that a start needs may not have been copied yet. The delay doubles from the first to the last. */
const RETRY_MILLISECONDS = { first: 250, last: 64_000, inShortage: 1000 };
const INCOMPLETE_COPY = /^(?!config-|site-|root-).*-not-found$|^not-an?-|^file-unreadable$/;

const isFromShortage = (error: unknown): boolean =>
  error instanceof Error && (isShortage(error) || isFromShortage(error.cause));

/** The site being served. When the configuration changes or a release link is swapped, a new SiteInstance replaces the old one. */
export class LiveSite {
  readonly handler: RequestListener;
  readonly #path: string;
  #site!: SiteInstance;
  #metrics: PrometheusMetrics | undefined;
  #running!: Release;
  /** Differs from the running release while it starts, and after it has failed to. */
  #latest!: Release;
  #isReloading = false;
  #linksCheckedAt = 0;
  #swapSeenAt: number | undefined;
  #poll: NodeJS.Timeout | undefined;
  #retry: NodeJS.Timeout | undefined;
  #retryDelay = RETRY_MILLISECONDS.first;
  #reloads: Promise<void> = Promise.resolve();
  readonly #stopping = new Set<Promise<void>>();
  /** The instance that is still serving because a newer configuration failed to start. */
  #retrying: SiteInstance | undefined;
  #isRetryDue = false;
  #timer: NodeJS.Timeout | undefined;
  #closing: Promise<void> | undefined;

  private constructor(
    site: string,
    private readonly options: LiveSiteOptions,
  ) {
    this.#path = path.resolve(site);
    const app = new Koa().use((koa) => this.#respond(koa));
    const callback = app.on('error', (error) => logKoaError(this.log, error)).callback();
    this.handler = (request, response) => void callback(request, response);
  }

  static async open(site: string, options: LiveSiteOptions): Promise<LiveSite> {
    // Reports a missing site by the name that it was given.
    locateConfig(site);
    const live = new LiveSite(site, options);
    await live.#start(Date.now() + 1);
    live.#poll = setInterval(() => live.#check(), POLL_MILLISECONDS).unref();
    return live;
  }

  readonly middleware: Middleware = (koa, next) => this.#respond(koa, next);

  get site(): SiteInstance {
    return this.#site;
  }

  /** Kept here, so that a reload does not reset the counts. */
  get metrics(): PrometheusMetrics | undefined {
    return this.#metrics;
  }

  get log(): Logger {
    return this.#site.environment.log;
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    clearTimeout(this.#timer);
    clearTimeout(this.#retry);
    clearInterval(this.#poll);
    await this.#reloads;
    await Promise.all([...this.#stopping, this.#site.stop()]);
  }

  /** In the middle of a deploy, a request waits for the configuration that belongs with its files. */
  async #respond(koa: KoaContext, app?: Next): Promise<void> {
    // Only a GET waits: the reply to a change must go out even if the next request blocks the process.
    if (koa.method === 'GET') await joinRequestBatch();
    const since = performance.now();
    for (let waited = 0; waited < WAIT_MILLISECONDS.pruned; waited = performance.now() - since) {
      if (!this.#isBetweenReleases()) {
        if (!this.options.production || waited >= WAIT_MILLISECONDS.usual) break;
        const { responder } = this.#site;
        const route = await responder.routeOf(koa);
        if (!route.isUnsettled && responder === this.#site.responder) return await responder.respond(koa, app, route);
      }
      await sleep(WAIT_MILLISECONDS.step);
    }
    await this.#site.responder.respond(koa, app);
  }

  /** The old release may be pruned right after a swap, so requests look at the links themselves, once a millisecond. */
  #isBetweenReleases(): boolean {
    const { links } = this.#running;
    if (links.isEmpty) return false;
    const now = Date.now();
    if (now !== this.#linksCheckedAt) {
      this.#linksCheckedAt = now;
      this.#swapSeenAt = links.isSwapped ? (this.#swapSeenAt ?? now) : undefined;
    }
    if (this.#swapSeenAt === undefined) return false;
    this.#reloadSoon();
    return this.#isReloading && (now - this.#swapSeenAt < WAIT_MILLISECONDS.usual || !this.#running.isOnDisk);
  }

  async #start(trustedUntil: number, running?: SiteConfig): Promise<void> {
    const release = (this.#latest = new Release(this.#path, trustedUntil));
    const config = release.readConfig(running);
    if (running) release.requireDataOf(this.#running);
    this.options.vetConfig?.(config);
    const metrics = await this.#metricsFor(config);
    this.#site = await SiteInstance.start(config, { ...this.options, isServing: true, watch }, metrics, release);
    this.#running = release;
    this.#swapSeenAt = undefined;
    this.#site.environment.files.onChange(() => this.#reloadSoon());
    this.options.onStart?.(this.#site);
  }

  #check(): void {
    if (!this.#running.gate.confirm() || this.#latest !== this.#running) this.#reloadSoon();
  }

  async #metricsFor(config: SiteConfig): Promise<PrometheusMetrics | undefined> {
    const element = config.element.getChild('metrics');
    if (!element || !isTrue(element.text, true) || !isTrue(element.attribute('enabled'), true)) return undefined;
    const { PrometheusMetrics } = await import('../../http/prometheus-metrics.js');
    return (this.#metrics ??= new PrometheusMetrics(this.options.gatherMetrics));
  }

  #isOutOfDate(): boolean {
    if (this.#closing) return false;
    // A link that is swapped back leaves the failed release out of date too.
    return this.#isRetryDue || !this.#latest.isCurrent;
  }

  #reloadSoon(): void {
    if (this.#isReloading || !this.#isOutOfDate()) return;
    this.#isReloading = true;
    this.#timer = setTimeout(() => {
      this.#reloads = this.#reload().finally(() => {
        this.#isReloading = false;
        this.#reloadSoon();
      });
    }, RELOAD_DELAY_MILLISECONDS);
  }

  #retryLater(): void {
    if (this.#retryDelay > RETRY_MILLISECONDS.last) return;
    this.#retry = setTimeout(() => {
      this.#isRetryDue = true;
      this.#reloadSoon();
    }, this.#retryDelay).unref();
    this.#retryDelay *= 2;
  }

  /** Retries when code changes, since the failure may have been in a startup action or a service. */
  #retryAfterEditOfCode(site: SiteInstance): void {
    const roots = [site.container.actions.settings.root, site.environment.serviceRoot];
    // Files are watched only after they have been looked up.
    for (const root of roots) for (const name of root.allPaths()) root.find(name);
    if (this.#retrying === site) return;
    this.#retrying = site;
    site.environment.files.onChange((changed) => {
      const isCode = changed.some((diskPath) => roots.some((root) => isWithin(root.path, diskPath)));
      if (!isCode || site !== this.#site) return;
      this.#isRetryDue = true;
      this.#reloadSoon();
    });
  }

  async #reload(): Promise<void> {
    if (!this.#isOutOfDate()) return;
    const old = this.#site;
    clearTimeout(this.#retry);
    if (!this.#isRetryDue) this.#retryDelay = RETRY_MILLISECONDS.first;
    this.#isRetryDue = false;
    try {
      await this.#start(Date.now() - RELOAD_DELAY_MILLISECONDS / 2, old.environment.config);
    } catch (error) {
      logProblem(this.log, 'error', error);
      this.log.error({ code: 'reload-failed' }, 'the configuration was not reloaded: the last good one stays in use');
      old.liveReload?.noteConfigFailure(asSiteError(error));
      if (old.liveReload) this.#retryAfterEditOfCode(old);
      if (isFromShortage(error)) {
        this.#retryDelay = RETRY_MILLISECONDS.inShortage;
        this.#retryLater();
      } else if (!old.liveReload && INCOMPLETE_COPY.test(asSiteError(error).code)) this.#retryLater();
      return;
    }
    this.log.info('the configuration was reloaded');
    const stopping: Promise<void> = old.stop().finally(() => this.#stopping.delete(stopping));
    this.#stopping.add(stopping);
  }
}
