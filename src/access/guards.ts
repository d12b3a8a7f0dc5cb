import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Document } from '../content/entries/document.js';
import { isPage, pagePathOf } from '../content/entries/kinds.js';
import { contentActionsOf } from '../content/page/content-loader.js';
import type { ContentRepository } from '../content/repository.js';
import { defaultRepository } from '../content/repositories.js';
import { SiteError } from '../errors/site-error.js';
import type { Answer } from '../exchange/answer.js';
import type { Exchange, Route } from '../exchange/exchange.js';
import { credentialsOf, type Credentials } from '../http/without-network.js';
import type { Locale } from '../locales/locale.js';
import { logProblem } from '../logging/log.js';
import type { SiteContainer } from '../site/site-container.js';
import { encodePath } from '../urls/paths.js';
import type { XmlElement } from '../xml/xml-element.js';
import { rolesAskedBy } from './audience.js';
import type { Gate, Prober, ProbeResult } from './probe.js';
import type { RefusingViews } from './refusing-views.js';

/** Shared, since every entry has a gate. */
const NONE: readonly never[] = [];

/** A guard may decide by the clock or by a database, which announce no change. */
const KEPT_MILLISECONDS = { usually: 60_000, afterFailure: 3000 };
/** Slow guards are asked less often, so that asking never takes much of the server's time. */
const KEPT_PER_TIME_SPENT = 100;
export const ASKED_AT_ONCE = 8;
/** They differ between one visitor's requests, and do not say who that is. */
const CHANGING_HEADER = /^(accept|sec-|if-|content-|(referer|origin|range|cache-control|pragma|priority|connection)$)/;

const lettersOf = (html: string): string => html.replace(/<[^<>]*>|&#?\w+;|[^\p{L}\p{N}]/gu, '');

/** A guard may answer 200 with a log-in form or a teaser, so the text itself has to be there. */
export function showsText({ status, body = '' }: Answer, html: string): boolean {
  const letters = lettersOf(html);
  return status === 200 && (letters ? lettersOf(String(body)).includes(letters) : String(body).includes(html));
}

/** What the site's own guards have said to one visitor. */
export class Verdicts {
  hasReadContent = false;
  readonly #started = Date.now();
  #spent = 0;
  #hasFailed = false;
  readonly #byGate = new WeakMap<Gate, Promise<boolean>>();
  /** The first answer of each set of guards, which stands for all their pages unless they read the path. */
  readonly #first = new Map<string, Promise<ProbeResult>>();

  constructor(
    private readonly ask: (gate: Gate) => Promise<ProbeResult>,
    private readonly warn: (problem: unknown) => void,
  ) {}

  get expires(): number {
    const least = this.#hasFailed ? KEPT_MILLISECONDS.afterFailure : KEPT_MILLISECONDS.usually;
    return this.#started + Math.max(least, this.#spent * KEPT_PER_TIME_SPENT);
  }

  admits(gate: Gate): Promise<boolean> {
    let verdict = this.#byGate.get(gate);
    if (!verdict) this.#byGate.set(gate, (verdict = this.#decide(gate)));
    return verdict;
  }

  async #decide(gate: Gate): Promise<boolean> {
    if (gate.guards === undefined) return true;
    let first = this.#first.get(gate.guards);
    if (!first) {
      this.#first.set(gate.guards, (first = this.#timed(gate)));
      return isAdmitted(gate, await first);
    }
    const known = await first;
    return isAdmitted(gate, known.hasReadPath ? await this.#timed(gate) : known);
  }

  async #timed(gate: Gate): Promise<ProbeResult> {
    const start = performance.now();
    const result = await this.ask(gate);
    // Several are asked at once, so each counts for a part.
    this.#spent += (performance.now() - start) / ASKED_AT_ONCE;
    this.hasReadContent ||= result.hasReadContent;
    // Code behind <protect> may count on a user.
    if (result.refusal && result.refusal.status >= 500 && gate.roles.length === 0 && !isAdmitted(gate, result)) {
      const message = `${gate.url} is left out of lists, because asking its guards failed`;
      const cause = result.refusal.failure;
      const hint = cause instanceof Error ? cause.message : undefined;
      if (!this.#hasFailed) this.warn(new SiteError('guard-failed', message, { hint }));
      this.#hasFailed = true;
    }
    return result;
  }
}

export function isAdmitted({ isOwnPage, document }: Gate, { refusal, isByPage, hasReadPath }: ProbeResult): boolean {
  if (!refusal) return true;
  // The action looked for a page at that path, and there is none.
  if (!isOwnPage && isByPage && hasReadPath && (refusal.status === 404 || refusal.status >= 500)) return true;
  const text = refusal.status === 200 && document?.orEmpty(() => String(document.printable)).trim();
  return Boolean(text) && showsText(refusal, text as string);
}

/** Which kinds of guard a site has. Finding a route for each entry is costly, and most sites need not. */
export interface GuardKinds {
  readonly byPath: boolean;
  readonly byPage: boolean;
}

/** The gates of a site's pages and their verdicts, until anything but content changes. */
export class Guards {
  readonly #gates = new WeakMap<Document, Gate>();
  readonly #gatesByUrl = new LRUCache<string, Gate>({ max: 20_000 });
  readonly #verdicts = new LRUCache<string, Verdicts>({ max: 500 });
  readonly #numbers = new Map<XmlElement, number>();
  readonly #coversAll: boolean;
  #strangers: Verdicts | undefined;

  constructor(
    private readonly site: SiteContainer,
    private readonly prober: Prober,
    readonly views: RefusingViews,
    private readonly kinds: GuardKinds,
  ) {
    this.#coversAll = site.middleware !== undefined || site.pipeline.parts.globalActions.length > 0;
  }

  get isEmpty(): boolean {
    return !this.#coversAll && !this.kinds.byPath && !this.kinds.byPage;
  }

  /** If not, nothing stands before the entry's page, and its gate need not be found. */
  mayCover(document: Document): boolean {
    return !this.isEmpty || this.views.ofEntry(document);
  }

  /** Whether a change to content may have changed what these guards say of other entries. */
  get dependsOnContent(): boolean {
    const hasRead = [this.#strangers, ...this.#verdicts.values()].some((verdicts) => verdicts?.hasReadContent);
    return hasRead || !this.views.isCurrent;
  }

  gateOf(repository: ContentRepository, document: Document): Gate {
    const known = this.#gates.get(document);
    if (known) return known;
    const { locales, isTrusted } = repository.settings;
    const locale = locales.inName(pagePathOf(document.path))?.locale ?? locales.default;
    const hasPages = isTrusted || repository === defaultRepository(this.site.repositories);
    const gate = this.#gateAt(repository.urlOf(document, locale), locale, {
      document,
      isOwnPage: hasPages && isPage(document.kind),
      hasRefusingBody: this.views.ofEntry(document),
      contentActions: () =>
        [...new Set([document.path, repository.catalog.pageOf(document.path)])].flatMap((path) =>
          contentActionsOf(repository, path),
        ),
    });
    if (!gate.failure) this.#gates.set(document, gate);
    return gate;
  }

  /** For a page or a file that is not known as an entry. `url` is encoded and has the base path. */
  gateAt(url: string, locale: Locale, isOwnPage = false): Gate {
    const key = `${locale.tag} ${isOwnPage} ${url}`;
    const gate =
      this.#gatesByUrl.get(key) ??
      this.#gateAt(url, locale, {
        isOwnPage,
        contentActions: ({ pagePath }) =>
          [...this.site.repositories.values()].flatMap((repository) => contentActionsOf(repository, pagePath)),
      });
    if (!gate.failure) this.#gatesByUrl.set(key, gate);
    return gate;
  }

  get strangers(): Verdicts {
    if (!this.#strangers || this.#strangers.expires <= Date.now()) this.#strangers = this.#newVerdicts(undefined);
    return this.#strangers;
  }

  /**
   * Undefined where the visitor counts as a stranger: on a page that is open to strangers, unless logged in. Guards
   * may know their members by anything, so such a page could not be cached otherwise.
   */
  async verdictsFor(exchange: Exchange): Promise<Verdicts | undefined> {
    const here = this.gateAt(exchange.settings.basePath + encodePath(exchange.route.path), exchange.locale, true);
    if (!exchange.user && (await this.strangers.admits(here))) return undefined;
    exchange.dependencies.markUncacheable('what guards say to this visitor');
    const { req } = exchange.koa;
    const headers = Object.entries(req.headers).filter(([name]) => !CHANGING_HEADER.test(name));
    const key = createHash('sha256')
      .update(JSON.stringify([headers.sort(), req.socket.remoteAddress, exchange.user]))
      .update(exchange.sessionState.storedBytes ?? '')
      .digest('base64');
    // A rate limiter would charge the probes to the visitor's address, so that is given only where guards need it.
    const withoutAddress = this.#verdictsUnder(key, credentialsOf(exchange.koa, false));
    if (await withoutAddress.admits(here)) return withoutAddress;
    return this.#verdictsUnder(`${key} with address`, credentialsOf(exchange.koa, true));
  }

  ask(gate: Gate, as?: Credentials): Promise<ProbeResult> {
    return this.prober.ask(gate, this.#routeAt(gate.url, gate.locale), as);
  }

  #verdictsUnder(key: string, credentials: Credentials): Verdicts {
    let verdicts = this.#verdicts.get(key);
    if (!verdicts || verdicts.expires <= Date.now())
      this.#verdicts.set(key, (verdicts = this.#newVerdicts(credentials)));
    return verdicts;
  }

  #newVerdicts(as: Credentials | undefined): Verdicts {
    const { log } = this.site.exchangeSettings;
    return new Verdicts(
      (gate) => this.ask(gate, as),
      (problem) => logProblem(log, 'warn', problem),
    );
  }

  /** A path may lead on to the entry's address, and only that has the page's actions. */
  #routeAt(url: string, locale: Locale): Route {
    const { routes } = this.site;
    const route = routes.findNow(url, locale);
    const { endpoint } = route;
    return endpoint?.kind === 'redirect' && endpoint.element.name !== 'redirect'
      ? routes.findNow(endpoint.location, locale)
      : route;
  }

  #gateAt(
    url: string,
    locale: Locale,
    entry: Pick<Gate, 'document' | 'isOwnPage' | 'hasRefusingBody'> & { contentActions(route: Route): XmlElement[] },
  ): Gate {
    const { document, isOwnPage, hasRefusingBody } = entry;
    const everywhere = this.#coversAll ? locale.tag : undefined;
    // With every key that is set below. A key that is added to a spread gives each object a class of its own in V8.
    const open: Gate = {
      url,
      locale,
      document,
      isOwnPage,
      roles: NONE,
      guards: everywhere,
      hasOwnActions: false,
      contentActions: NONE,
      hasRefusingBody,
    };
    if (!this.kinds.byPath && !this.kinds.byPage && !hasRefusingBody) return open;
    try {
      const route = this.#routeAt(url, locale);
      if (route.refusal) throw route.refusal;
      const contentActions = this.kinds.byPage ? entry.contentActions(route) : NONE;
      const ofPage = this.kinds.byPage ? this.prober.guardsOfPage(url, route) : undefined;
      const calls = [
        ...route.preEvaluationActions,
        ...route.pathActions,
        ...(ofPage?.actions ?? []),
        ...contentActions,
      ];
      const numbers = calls.map((call) => this.#numberOf(call)).join();
      const hasView = ofPage?.hasView === true || hasRefusingBody === true;
      const hasOwnActions = calls.length > 0 || hasView;
      const guards = hasOwnActions ? `${locale.tag} ${route.hasSession} ${hasView} ${numbers}` : everywhere;
      return {
        ...open,
        roles: route.protections.length > 0 ? rolesAskedBy(route.protections) : NONE,
        guards,
        hasOwnActions,
        contentActions,
      };
    } catch (failure) {
      return { ...open, failure };
    }
  }

  #numberOf(call: XmlElement): number {
    if (!this.#numbers.has(call)) this.#numbers.set(call, this.#numbers.size);
    return this.#numbers.get(call) as number;
  }
}
