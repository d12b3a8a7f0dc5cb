import { SiteError } from '../../../errors/site-error.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { SESSION_COOKIE } from '../../../exchange/request-state.js';
import { CalendarDay } from '../../../java/formats/calendar-day.js';
import { urlOf } from '../run/links.js';
import type { Component, PageRun } from '../run/model.js';
import { toBoolean, coerceToText } from '../syntax/coercion.js';
import { staleLink, staleSession, type StateSigner } from './state-signer.js';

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
  const url = urlOf(found.path, exchange);
  const { language, variesByLanguage } = exchange.route;
  if (language === undefined || variesByLanguage || catalog.settings.locales.length < 2) return url;
  // The locale was chosen explicitly, so the URL must carry it to the next request.
  exchange.dependencies.markUncacheable('the request');
  return url.replace(/[^/]*$/, () => /[^/]*\.html$/.exec(exchange.koa.path)?.[0] ?? url.replace(/.*\//, ''));
}

/** Makes a URL absolute if a `scheme` or a `port` asks for another origin. */
export function atOrigin(url: string, given: { scheme: unknown; port: unknown }, { request }: Exchange): string {
  if (given.scheme === null && given.port === null) return url;
  const [scheme, port] = [coerceToText(given.scheme) ?? request.getScheme(), coerceToText(given.port)];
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

/* The `sp` values of links that anyone may write: a letter for the type, then the text. */

const WORDS = new Map<string, unknown>([
  ['T', true],
  ['F', false],
  ['X', null],
]);

export function writeArgument(value: unknown): string {
  if (typeof value === 'string') return `S${value}`;
  if (typeof value === 'boolean') return value ? 'T' : 'F';
  if (value === null || value === undefined) return 'X';
  if (Number.isFinite(value)) return `${Number.isSafeInteger(value) ? '' : 'd'}${Number(value)}`;
  if (typeof value === 'bigint') return `l${value}`;
  if (value instanceof Date) return `D${value.toJSON()}`;
  throw new SiteError('value-cannot-travel', 'this link takes only strings, numbers, booleans, Dates and null', {
    hint: 'In place of an object, pass its id.',
  });
}

export function readArgument(text: string): unknown {
  const rest = text.slice(1);
  if (text.startsWith('S')) return rest;
  if (WORDS.has(text)) return WORDS.get(text);
  if (/^d?-?\d+(\.\d+)?(e[+-]\d+)?$/.test(text)) {
    const number = Number(text.replace('d', ''));
    if (text.startsWith('d') ? Number.isFinite(number) : Number.isSafeInteger(number)) return number;
  }
  if (/^l-?\d{1,400}$/.test(text)) return BigInt(rest);
  if (text.startsWith('D')) {
    const date = rest.includes('T') ? new Date(rest) : new CalendarDay(rest);
    if (!Number.isNaN(date.getTime()) && date.toJSON() === rest) return date;
  }
  throw new SiteError('malformed-argument', 'an "sp" parameter is malformed', { status: 400 });
}
