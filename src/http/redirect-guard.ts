import type { Context as KoaContext } from 'koa';
import type { ActionRunner } from '../actions/action-runner.js';
import { originOf } from '../exchange/client.js';
import type { Exchange, ExchangeSettings } from '../exchange/exchange.js';
import { choosesHost, suppliedTextsOf } from '../exchange/supplied-text.js';
import type { XmlElement } from '../xml/xml-element.js';
import { trustedOriginsIn } from './cross-site.js';

const RUNS_CODE = /^(?:javascript|vbscript|data):$/;

/** Keeps a link to this site from leading to another that its maker chose. It sees every redirect, however it was made. */
export class RedirectGuard {
  readonly #trustedOrigins: Set<string>;

  constructor(
    config: XmlElement,
    private readonly settings: ExchangeSettings,
    private readonly actions: ActionRunner,
  ) {
    this.#trustedOrigins = trustedOriginsIn(config);
    const siteUrl = URL.parse(config.childText('site-url') ?? '');
    if (siteUrl) this.#trustedOrigins.add(siteUrl.origin);
  }

  /** Sends a refused redirect to the home page instead. There is no `exchange` where middleware has answered. */
  check(koa: KoaContext, exchange: Exchange | undefined): void {
    const location = koa.response.get('location');
    const reason = this.#reasonToRefuse(location, koa, exchange);
    if (reason === undefined) return;
    const { basePath, log } = this.settings;
    log.warn({ code: 'redirect-refused' }, 'a redirect to %s leads home instead: %s', JSON.stringify(location), reason);
    koa.set('Location', basePath + (exchange ? this.settings.redirectAddress('/', exchange.route) : '/'));
    koa.body = '';
  }

  #reasonToRefuse(location: string, koa: KoaContext, exchange: Exchange | undefined): string | undefined {
    const own = URL.parse(originOf({ koa, settings: this.settings })) ?? new URL('http://localhost');
    // A browser reads `http:other.example` as a host if it came by HTTPS, which a proxy may not have said.
    const url = URL.parse(location) ?? URL.parse(location, own.href);
    if (!url) return 'it is not a URL';
    if (RUNS_CODE.test(url.protocol)) return 'it would run code';
    const isOwn = /^https?:$/.test(url.protocol) && url.host === own.host;
    if (isOwn || this.#trustedOrigins.has(url.origin)) return undefined;
    const supplied = exchange
      ? [...suppliedTextsOf(exchange), ...(exchange.usesSession ? exchange.sessionState.suppliedUrls : [])]
      : [...new URLSearchParams(koa.querystring).values()];
    if (!supplied.some((text) => choosesHost(text, location))) return undefined;
    if (exchange && this.#isWrittenByAuthor(url, exchange)) return undefined;
    return 'the visitor supplied that address. To allow it, add a <trusted-origin>';
  }

  /** A request may also happen to name a site that the action, its element or the page's form names. */
  #isWrittenByAuthor({ origin }: URL, { route, lastAction, pageState }: Exchange): boolean {
    const elements = [lastAction ?? [], route.endpoint?.element ?? [], pageState.definitionOrBlank.forms].flat();
    const action =
      lastAction && this.actions.find(lastAction.attribute('action') ?? lastAction.attribute('name') ?? '');
    const attributes = elements.flatMap((element) =>
      element.getAttributeNames().map((name) => element.attribute(name)),
    );
    const urls = [action?.source().text, ...attributes].join(' ').match(/https?:\/\/[\w.:-]+/g) ?? [];
    return urls.some((written) => URL.parse(written)?.origin === origin);
  }
}
