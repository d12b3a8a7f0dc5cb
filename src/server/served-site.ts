import type { RequestListener } from 'node:http';
import { logProblem } from '../logging/log.js';
import { locateInModule } from '../errors/stack-trace.js';
import { SiteError } from '../errors/site-error.js';
import { withTimeout } from '../modules/timeout.js';
import { LimitedServer } from '../http/limited-server.js';
import * as ownExports from '../index.js';
import { LiveSite, type LiveSiteOptions } from './reload/live-site.js';
import { reopenLogFiles } from '../logging/site-log.js';
import { STOP_SECONDS } from './worker-messages.js';

/** Reading all waiting requests before answering any keeps each kind of work in the processor's caches. */
const afterOthersAreRead =
  (handler: RequestListener): RequestListener =>
  (request, response) =>
    request.method === 'GET' ? void setImmediate(handler, request, response) : handler(request, response);

/** A site and its HTTP server, in a process of their own. */
export class ServedSite {
  readonly server: LimitedServer;

  private constructor(
    readonly live: LiveSite,
    handler: RequestListener,
  ) {
    this.server = new LimitedServer(handler, () => {
      const { config } = live.site.environment;
      return {
        headerSeconds: config.limit('header-seconds', 10),
        requestSeconds: config.limit('request-seconds', 120),
        // Longer than a load balancer's usual 60 seconds, so that it is the balancer that closes.
        idleSeconds: config.limit('idle-seconds', 75),
      };
    });
  }

  static async open(
    site: string,
    options: Omit<LiveSiteOptions, 'ownExports'>,
    wrap = (handler: RequestListener): RequestListener => handler,
  ): Promise<ServedSite> {
    process.on('SIGHUP', reopenLogFiles);
    const onStart = options.production ? undefined : (await import('../types/types-file.js')).keepTypesCurrent;
    const live = await LiveSite.open(site, { ...options, onStart, ownExports, ownsProcess: true });
    // An unhandled rejection or a throwing timer in one action must not crash the process.
    const logStray = (error: unknown): void => logProblem(live.log, 'error', locateInModule(error, 'stray-error'));
    process.on('unhandledRejection', logStray).on('uncaughtException', logStray);
    return new ServedSite(live, wrap(afterOthersAreRead(live.handler)));
  }

  get basePath(): string {
    return this.live.site.environment.config.basePath;
  }

  stop(): Promise<void> {
    const late = (): Error => new SiteError('stop-timed-out', `the site did not stop within ${STOP_SECONDS} s`);
    return withTimeout(STOP_SECONDS, this.#stop(), late);
  }

  async #stop(): Promise<void> {
    const cut = await this.server.stop();
    if (cut > 0) this.live.log.warn({ code: 'requests-abandoned' }, '%d connections did not finish in time', cut);
    await this.live.close();
  }
}
