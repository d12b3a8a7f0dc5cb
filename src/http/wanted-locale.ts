import type { IncomingMessage } from 'node:http';
import { parseCookie } from 'cookie';
import type { Context as KoaContext } from 'koa';
import type { Locale } from '../locales/locale.js';
import type { Locales } from '../locales/locales.js';
import { setCookie } from '../exchange/cookies.js';
import type { Exchange } from '../exchange/exchange.js';
import { pathToRoute } from '../exchange/client.js';
import { locationInLanguage } from '../routing/redirect-target.js';
import type { RouteFinder } from '../routing/route-finder.js';

const COOKIE = 'pagewright_lang';
const YEAR_SECONDS = 365 * 24 * 60 * 60;

function chosenInQuery(url: string, locales: Locales): Locale | undefined {
  const [, tag] = /\?(?:[^#]*?&)?lang=([\w-]+)(?:&|$)/.exec(url) ?? [];
  return tag === undefined ? undefined : locales.named(tag);
}

/** From `?lang=`, else the cookie that remembers it, else Accept-Language. A localized name wins over all three. */
export function wantedLocale({ url = '', headers }: IncomingMessage, locales: Locales): Locale {
  if (locales.all.length === 1 || locales.hasPrefixes) return locales.default;
  return (
    chosenInQuery(url, locales) ??
    locales.named(parseCookie(headers.cookie ?? '')[COOKIE] ?? '') ??
    locales.acceptedBy(headers['accept-language'])
  );
}

export function rememberLocale(exchange: Exchange, locales: Locales): void {
  const chosen =
    locales.all.length > 1 && !locales.hasPrefixes ? chosenInQuery(exchange.koa.req.url ?? '', locales) : undefined;
  if (chosen) setCookie(exchange, COOKIE, chosen.tag, { maxAge: YEAR_SECONDS });
}

/** For a redirect that middleware or an action made through Koa. */
export function keepLanguageOfKoaRedirect(koa: KoaContext, routes: RouteFinder): void {
  const asked = pathToRoute(koa, routes.settings.basePath);
  const location = locationInLanguage(koa.response.get('location'), routes.findNow(asked), routes);
  // One that leads to this page in the default language means just that.
  if (location.split(/[?#]/)[0] !== asked) koa.set('Location', location);
}
