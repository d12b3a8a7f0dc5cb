import { SiteError } from '../../../errors/site-error.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { SESSION_COOKIE } from '../../../exchange/session-cookie.js';
import type { Component, PageRun } from '../run/model.js';
import { toBoolean, toText } from '../syntax/coercion.js';
import type { StateSigner } from './state-signer.js';
import { staleLink, staleSession } from './stale.js';

export const LINK_KEY = '_link';
export const FORM_KEY = '_state';
export const ARGUMENT_KEY = 'sp';

/** The URL of the page that answers a component's link or form. */
export function ownUrl({ run: { found, catalog, exchange }, definition }: Component): string {
  if (!found) {
    throw new SiteError('needs-component-page', `a ${definition.name} works only in a component page`, {
      hint: 'In a Velocity page, use an action or a form of the page.',
    });
  }
  const url = catalog.urlOf(found);
  const { language, variesByLanguage } = exchange.route;
  if (language === undefined || variesByLanguage || catalog.settings.locales.length < 2) return url;
  // The locale was chosen explicitly, so the URL must carry it to the next request.
  exchange.dependencies.markUncacheable('the request');
  return url.replace(/[^/]*$/, () => /[^/]*\.html$/.exec(exchange.koa.path)?.[0] ?? url.replace(/.*\//, ''));
}

/** Makes a URL absolute if a `scheme` or a `port` asks for another origin. */
export function atOrigin(url: string, given: { scheme: unknown; port: unknown }, { request }: Exchange): string {
  if (given.scheme === null && given.port === null) return url;
  const [scheme, port] = [toText(given.scheme) ?? request.getScheme(), toText(given.port)];
  if (!/^https?$/.test(scheme) || !/^\d{1,5}$/.test(port ?? '0')) {
    throw new SiteError('invalid-value', '"scheme" must be http or https, and "port" a number');
  }
  if (port === null && scheme === request.getScheme()) return url;
  return `${scheme}://${request.getServerName()}${port === null ? '' : `:${port}`}${url}`;
}

/** Does not touch the session of a visitor who has none, so that the page stays cacheable. */
export function hasSession(exchange: Exchange): boolean {
  if (exchange.cookies[SESSION_COOKIE] === undefined && !exchange.dependencies.personalKeys?.has('the session'))
    return false;
  return exchange.sessionState.namesIn('state').length + exchange.sessionState.namesIn('attributes').length > 0;
}

/** WML's Go is a Form in all but its markup. */
const typeOf = ({ definition: { name } }: Component): string => (name === 'wml:Go' ? 'Form' : name);

/** Signs a component's id path with the values that it gets back on the next request. */
export function signState(component: Component, stateful: unknown, values: unknown[], signer: StateSigner): string {
  const { run, idPath } = component;
  const needsSession = toBoolean(stateful ?? true) && hasSession(run.exchange);
  return signer.sign(`${typeOf(component)} ${run.pageName}`, [idPath, needsSession, ...values]);
}

export function verifyState(
  run: PageRun,
  type: string,
  signed: string,
  signer: StateSigner,
): [Component, ...unknown[]] {
  const [idPath, needsSession, ...values] = signer.verify(`${type} ${run.pageName}`, signed);
  if (needsSession && !run.exchange.sessionState.existed) throw staleSession();
  const component = run.componentAt(String(idPath));
  if (!component?.definition.framework || typeOf(component) !== type) {
    throw staleLink(`the page has no ${type} "${String(idPath)}"`);
  }
  return [component, ...values];
}
