// The site's own guards are code, so the only way to learn whom they turn away is to run them.
import type { Context as KoaContext } from 'koa';
import type { Logger } from 'pino';
import type { Document } from '../content/entries/document.js';
import { OwnEntry } from '../content/page/own-entry.js';
import { asSiteError, SiteError } from '../errors/site-error.js';
import type { Answer } from '../exchange/answer.js';
import { Exchange, type Route } from '../exchange/exchange.js';
import { answerThroughMiddleware, contextFor, type Credentials } from '../http/without-network.js';
import type { Locale } from '../locales/locale.js';
import { withTimeout } from '../modules/timeout.js';
import type { SiteContainer } from '../site/site-container.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { RoleLists } from './audience.js';
import { dryRun, wouldDeadlock } from './dry-run.js';
import type { RefusingViews } from './refusing-views.js';

/** A page, and what stands between a visitor and it. */
export interface Gate {
  readonly url: string;
  readonly locale: Locale;
  readonly document?: Document;
  /** If not, the entry is data or a fragment, and the page that its path happens to match says nothing about it. */
  readonly isOwnPage: boolean;
  readonly roles: RoleLists;
  /** The same for pages with the same guards. Undefined where no code runs. */
  readonly guards: string | undefined;
  readonly hasOwnActions: boolean;
  readonly contentActions: readonly XmlElement[];
  /** The entry's own template code or shortcodes may turn a visitor away. */
  readonly hasRefusingBody?: boolean;
  /** Why its guards cannot be told. */
  readonly failure?: unknown;
}

export interface ProbeResult {
  /** What was answered in the page's place, if anything. */
  readonly refusal: Answer | undefined;
  readonly isByPage: boolean;
  readonly challenge: string;
  /** If not, every page with the same guards gets the same answer. */
  readonly hasReadPath: boolean;
  readonly hasReadContent: boolean;
}

/** What site code can use without learning which page is asked for. */
const SAME_FOR_EVERY_PAGE = new Set<string | symbol>([
  ...['getCookie', 'getCookies', 'getHeader', 'getHeaders', 'getSession', 'getParameter', 'getParameterValues'],
  ...[
    'method',
    'getMethod',
    'getRemoteAddr',
    'getRemoteUser',
    'isUserInRole',
    'isSecure',
    'getScheme',
    'getServerName',
  ],
  ...['locale', 'getLocale', 'getAttribute', 'setAttribute', 'setProperty', 'setTitle', 'getContextPath'],
  ...['request', 'response', 'session', 'page', 'params', 'user', 'syslog', 'messages'],
]);

function watched<T extends object>(object: T, onRead: () => void): T {
  return new Proxy(object, {
    get(target, name) {
      if (!SAME_FOR_EVERY_PAGE.has(name) || Object.hasOwn(target, name)) onRead();
      const value: unknown = Reflect.get(target, name);
      return typeof value === 'function' ? (value.bind(target) as unknown) : value;
    },
    ownKeys: (target) => (onRead(), Reflect.ownKeys(target)),
  });
}

/** Notes whether site code looks at which page is asked for. */
class ProbeExchange extends Exchange {
  hasReadPath = false;
  /** The running action needs a service whose own query is being answered, and so cannot be asked. */
  isActionStuck = false;
  readonly #note = (): void => void (this.hasReadPath = true);

  constructor(
    koa: KoaContext,
    route: Route,
    private readonly container: SiteContainer,
  ) {
    super(koa, route, container.exchangeSettings);
    this.route = { ...route, params: watched({ ...route.params }, this.#note) };
    if (route.match) this.pageState.entry = new OwnEntry(this, container.declared, container.routes.settings);
  }

  /** This reads the path, but tells site code nothing. */
  prefetchEntry(): Promise<void> | undefined {
    const { hasReadPath } = this;
    const fetching = this.pageState.entry?.prefetch();
    this.hasReadPath = hasReadPath;
    return fetching;
  }

  watchUrl(): void {
    // Read now, since parsing them reads the URL.
    void this.parameters;
    let url = this.koa.req.url;
    const property = { get: () => (this.#note(), url), set: (value: string) => (url = value) };
    Object.defineProperty(this.koa.req, 'url', property);
    Object.defineProperty(this.koa, 'originalUrl', property);
    Object.defineProperty(this.koa.request, 'originalUrl', property);
  }

  override get request(): Exchange['request'] {
    return watched(super.request, this.#note);
  }

  override get page(): Exchange['page'] {
    return watched(super.page, this.#note);
  }

  /** A draft's guards must hold for those who see drafts too. */
  override get seesDrafts(): boolean {
    return true;
  }

  override get log(): Logger {
    return this.settings.log.child({}, { level: 'silent' });
  }

  override provided(name: string): unknown {
    const value = super.provided(name);
    if (wouldDeadlock(value)) {
      this.isActionStuck = true;
      throw new Error(`the service "${name}" is not ready`);
    }
    if (value !== undefined && !SAME_FOR_EVERY_PAGE.has(name) && !this.container.services.names.includes(name))
      this.#note();
    return value;
  }
}

const PASSED: Answer = { status: 204 };

/** Runs a page's middleware and actions, and its view if that may refuse, and stores and sends nothing. */
export class Prober {
  constructor(
    private readonly site: SiteContainer,
    private readonly siteUrl: URL,
    private readonly limitSeconds: number,
    private readonly views: RefusingViews,
  ) {}

  /** The actions that a page's definition and its template name, and whether its view may refuse. Throws if a file is broken. */
  guardsOfPage(url: string, route: Route): { actions: XmlElement[]; hasView: boolean } | undefined {
    if (!route.match) return undefined;
    const exchange = new ProbeExchange(contextFor(url, this.siteUrl), route, this.site);
    const actions = [...exchange.pageState.definition.actions, ...this.#templateActionsOf(exchange)];
    return { actions, hasView: this.views.ofPage(exchange) };
  }

  /** As a stranger, unless `as` is given. Never rejects: a failure is a refusal. */
  ask({ url, document, contentActions, hasRefusingBody }: Gate, route: Route, as?: Credentials): Promise<ProbeResult> {
    return dryRun(async (run) => {
      run.isAskingGuards = true;
      const koa = contextFor(url, this.siteUrl, as);
      const exchange = new ProbeExchange(koa, route, this.site);
      // A guard that reads its page's entry must find one that is scheduled or has expired, as it finds a draft.
      for (const repository of this.site.repositories.values())
        if (document && repository.holds(document)) repository.showOnlyTo(exchange, document);
      let isByPage = false;
      const runActions = async (): Promise<Answer> => {
        const { pipeline, actions } = this.site;
        const passes = async (calls: readonly XmlElement[]): Promise<boolean> => {
          for (const call of calls) {
            exchange.isActionStuck = false;
            await actions.runAll([call], exchange).catch((error: unknown) => {
              if (!exchange.isActionStuck) throw error;
            });
            // A limit on requests says nothing of who may open the page.
            if (exchange.outcome?.status === 429) [exchange.outcome, exchange.status] = [undefined, 200];
            if (exchange.outcome) return false;
          }
          return true;
        };
        exchange.status = 200;
        await pipeline.parts.prepare(exchange);
        await exchange.prefetchEntry();
        isByPage = await passes([...route.preEvaluationActions, ...pipeline.parts.globalActions, ...route.pathActions]);
        const reachesView =
          isByPage &&
          route.match &&
          (await passes(exchange.pageState.definition.actions)) &&
          (await passes([...this.#templateActionsOf(exchange), ...contentActions]));
        if (reachesView && (hasRefusingBody || this.views.ofPage(exchange))) await this.#render(exchange);
        // An action may refuse by the status alone, and leave it to the template to show nothing.
        return exchange.outcome ?? (exchange.status >= 400 ? { status: exchange.status } : PASSED);
      };
      const failed = (error: unknown): Answer => {
        const failure = asSiteError(error);
        return { status: failure.status, failure };
      };
      const answering = answerThroughMiddleware(
        this.site,
        koa,
        () => runActions().catch(failed),
        () => exchange.watchUrl(),
      );
      const late = (): Error => new SiteError('action-timed-out', `they took more than ${this.limitSeconds} s`);
      const answer = await withTimeout(this.limitSeconds, answering, late).catch(failed);
      const isLate = answer.failure instanceof SiteError && answer.failure.code === 'action-timed-out';
      await Promise.allSettled((exchange.cleanUps ?? []).map((cleanUp) => Promise.resolve().then(cleanUp)));
      return {
        refusal: answer === PASSED ? undefined : answer,
        isByPage,
        challenge: koa.response.get('WWW-Authenticate'),
        // A guard that hangs is not waited for once for each entry.
        hasReadPath: exchange.hasReadPath && !isLate,
        hasReadContent: run.hasReadContent,
      };
    });
  }

  /** A view that is merely broken refuses nobody. */
  async #render(exchange: ProbeExchange): Promise<void> {
    exchange.hasReadPath = true;
    try {
      await this.site.views.forExchange(exchange).render(exchange, exchange.route.contentType);
    } catch (error) {
      if (!exchange.outcome && [401, 403].includes(asSiteError(error).status)) throw error;
    }
  }

  #templateActionsOf(exchange: Exchange): readonly XmlElement[] {
    return this.site.views.forExchange(exchange).templateActions?.(exchange) ?? [];
  }
}
