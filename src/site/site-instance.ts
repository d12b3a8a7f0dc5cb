import { logProblem } from '../logging/log.js';
import type { ExtensionGroup } from '../modules/extension-group.js';
import { SiteError } from '../errors/site-error.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { LiveReload } from '../http/live-reload.js';
import type { Metrics } from '../http/own-routes.js';
import type { Responder } from '../http/responder.js';
import { DateUtilities } from '../java/formats/date-utilities.js';
import { NumberUtilities } from '../java/formats/number-utilities.js';
import { ContextForActions } from '../java/servlet/context.js';
import { Syslog } from '../logging/syslog.js';
import { assemble, createSchedule } from './assemble.js';
import { logSettingsOf } from '../logging/setup.js';
import type { Account } from '../accounts/accounts.js';
import type { SiteConfig } from '../config/site-config.js';
import type { Release } from '../server/reload/release.js';
import type { Serving } from '../http/setup.js';
import { checkNodeVersion } from '../modules/node-version.js';
import { SiteEnvironment, type RunMode } from './site-environment.js';
import type { SiteContainer } from './site-container.js';
import { openLog, type LogOptions, type SiteLog } from '../logging/site-log.js';

/** One configuration, running: from its startup actions to its shutdown actions. */
export class SiteInstance {
  private constructor(
    readonly environment: SiteEnvironment,
    readonly container: SiteContainer,
    private readonly siteLog: SiteLog,
    private readonly serving: Serving | undefined,
  ) {}

  get responder(): Responder {
    if (!this.serving) throw new Error('a site that runs once answers no HTTP requests');
    return this.serving.responder;
  }

  get liveReload(): LiveReload | undefined {
    return this.serving?.liveReload;
  }

  static async start(
    config: SiteConfig,
    options: RunMode & LogOptions,
    metrics?: Metrics,
    release?: Release,
  ): Promise<SiteInstance> {
    checkNodeVersion();
    const [problem] = config.problems;
    if (problem) throw problem;
    const logSettings = logSettingsOf(config);
    // A command that runs once reports to whoever ran it, not to the server's log file.
    const siteLog = await openLog(options.isServing ? logSettings : {}, options);
    let environment: SiteEnvironment | undefined;
    try {
      environment = new SiteEnvironment(config, siteLog.log, options, release);
      if (logSettings.file) environment.keepPrivate(logSettings.file);
      const container = await assemble(environment);
      if (options.production) release?.requireOutside(environment.storedPaths);
      const serving = options.isServing
        ? (await import('../http/setup.js')).createServing(environment, container, metrics)
        : undefined;
      const site = new SiteInstance(environment, container, siteLog, serving);
      const { accounts } = container.actions.settings;
      if (accounts) accounts.beforeRemoval = site.#runDeletionActions;
      if (config.isJPublish) siteLog.log.info("WEB-INF/web.xml names JPublish's servlet, so JPublish's rules apply");
      for (const warning of config.warnings) logProblem(siteLog.log, 'warn', warning);
      const dataRootWarning = release?.dataRootWarning();
      if (dataRootWarning) logProblem(siteLog.log, 'warn', dataRootWarning);
      await site.#load(environment.markdown.plugins);
      for (const call of config.element.getChildren('startup-action')) await site.#runAtStartup(call);
      await site.#load(serving && container.middleware?.composed);
      if (options.isServing) container.schedule?.start(site.#runScheduled);
      return site;
    } catch (error) {
      await environment?.close();
      siteLog.close();
      throw error;
    }
  }

  /** Runs an action outside a request, unless it is running already in any process. */
  async runNow(name: string): Promise<void> {
    this.container.actions.require(name);
    const schedule = await createSchedule(this.environment);
    await schedule.runNow(name, this.#runScheduled).finally(() => schedule.stop());
  }

  /** Lets the requests and scheduled actions in flight finish, runs the shutdown actions, and lets go of files and connections. */
  async stop(): Promise<void> {
    const { config, log } = this.environment;
    await Promise.all([this.serving?.responder.drain(), this.container.schedule?.stop()]);
    for (const call of config.element.getChildren('shutdown-action')) {
      await this.#run(call).catch((error: unknown) => logProblem(log, 'error', error));
    }
    await this.environment.close();
    this.siteLog.close();
  }

  /**
   * A failure does not stop the site from starting: on a reload that would leave the previous configuration serving,
   * without the middleware that was just added to guard it.
   */
  async #load(extensions: ExtensionGroup<object> | undefined): Promise<void> {
    if (!extensions) return;
    const { files, log, mode } = this.environment;
    await extensions.prepare();
    if (extensions.failure && mode.isServing) logProblem(log, 'error', extensions.failure);
    files.onChange(() => void extensions.prepare());
  }

  async #runAtStartup(call: XmlElement): Promise<void> {
    try {
      await this.#run(call);
    } catch (error) {
      if (error instanceof SiteError)
        error.message = `the startup action "${call.attribute('name')}" failed: ${error.message}`;
      throw error;
    }
  }

  /** With no time limit: nobody is waiting, and an action that was given up on would still be running. */
  readonly #runScheduled = (call: XmlElement): Promise<void> => this.#run(call, false);

  readonly #runDeletionActions = async (account: Account): Promise<void> => {
    for (const call of this.environment.config.element.getChildren('account-deletion-action'))
      await this.#run(call, true, { account });
  };

  async #run(configuration: XmlElement, isTimed = true, more: { account?: Account } = {}): Promise<void> {
    const { actions, site, services } = this.container;
    await services.prepareAll();
    const syslog = new Syslog(() => this.environment.log);
    const { tag } = this.environment.locales.default;
    const dateUtilities = new DateUtilities(tag, () => new Date(), this.environment.timeZone);
    const provided = new Map<string, unknown>(
      Object.entries({ site, application: site, syslog, dateUtilities, numberUtilities: new NumberUtilities(tag) }),
    );
    const provider = {
      provided: (name: string) => provided.get(name) ?? services.outsideRequest(name),
      isProtected: () => false,
    };
    const context = new ContextForActions(provider, () => site);
    const given = { ...actions.argumentsOutsideRequest(configuration, context), ...more };
    await actions.invoke(configuration, given, 'name', isTimed);
  }
}
