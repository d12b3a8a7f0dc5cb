import { PathPattern } from '../urls/path-pattern.js';
import { SiteError } from '../errors/site-error.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import { hostOf, originOf, schemeOf } from '../exchange/client.js';
import type { Exchange } from '../exchange/exchange.js';
import { isSafeMethod } from '../exchange/request-state.js';

function trustedOriginOf(element: XmlElement): string {
  const url = URL.parse(element.text);
  if (url && /^https?:$/.test(url.protocol) && !url.host.includes('*')) return url.origin;
  throw new SiteError('invalid-value', `<trusted-origin> must be like https://example.com, not "${element.text}"`, {
    place: placeOf(element, '#text'),
  });
}

export const trustedOriginsIn = (config: XmlElement): Set<string> =>
  new Set(config.getChildren('trusted-origin').map(trustedOriginOf));

/** CSRF protection: rejects cross-site requests that change state, using headers that pages cannot forge. */
export class CrossSiteGuard {
  readonly #trustedOrigins: Set<string>;
  readonly #exemptPaths: PathPattern[];

  constructor(config: XmlElement) {
    this.#trustedOrigins = trustedOriginsIn(config);
    this.#exemptPaths = config
      .getChildren('allow-cross-site')
      .map((rule) => new PathPattern(rule.attribute('path') ?? ''));
  }

  check(exchange: Exchange): void {
    const { method } = exchange.koa;
    const reason = isSafeMethod(method) ? undefined : this.#reasonToRefuse(exchange);
    if (reason === undefined || this.#exemptPaths.some((pattern) => pattern.matches(exchange.path))) return;
    const remedy =
      'To allow it, add a <trusted-origin> or <allow-cross-site path="…"/>; behind a proxy, <trust-proxy>.';
    throw new SiteError(
      'cross-site-request',
      `a cross-site ${method} to ${exchange.path} was refused: ${reason}. ${remedy}`,
      {
        status: 403,
      },
    );
  }

  #reasonToRefuse(exchange: Exchange): string | undefined {
    const { origin, 'sec-fetch-site': fetchSite } = exchange.koa.req.headers;
    if (fetchSite === 'same-origin' || fetchSite === 'none' || this.#trustedOrigins.has(origin ?? '')) return undefined;
    const from = `Origin is ${JSON.stringify(origin ?? null)}`;
    if (fetchSite !== undefined) return `Sec-Fetch-Site is ${JSON.stringify(fetchSite)} and ${from}`;
    // A client that sends neither header is not a browser, so CSRF does not apply.
    if (origin === undefined) return undefined;
    const sender = URL.parse(origin);
    // A proxy may terminate TLS without saying so, so only an HTTP origin calling an HTTPS site is a mismatch.
    const isSameHost = sender && sender.host === URL.parse(`${sender.protocol}//${hostOf(exchange)}`)?.host;
    if (isSameHost && (sender.protocol === 'https:' || schemeOf(exchange) === 'http')) return undefined;
    return `${from}, and this site is ${originOf(exchange)}`;
  }
}
