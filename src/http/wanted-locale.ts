import type { IncomingMessage } from 'node:http';
import { parseCookie } from 'cookie';
import type { Locale } from '../locales/locale.js';
import type { Locales } from '../locales/locales.js';
import { setCookie } from '../visit/cookies.js';
import type { Visit } from '../visit/visit.js';

const COOKIE = 'pagewright_lang';
const YEAR_SECONDS = 365 * 24 * 60 * 60;

function chosenInQuery(url: string, locales: Locales): Locale | undefined {
  const [, tag] = /\?(?:[^#]*?&)?lang=([\w-]+)(?:&|$)/.exec(url) ?? [];
  return tag === undefined ? undefined : locales.named(tag);
}

/** From `?lang=`, else the cookie that remembers it, else Accept-Language. A localized name wins over all three. */
export function wantedLocale({ url = '', headers }: IncomingMessage, locales: Locales): Locale {
  if (locales.all.length === 1) return locales.default;
  return (
    chosenInQuery(url, locales) ??
    locales.named(parseCookie(headers.cookie ?? '')[COOKIE] ?? '') ??
    locales.acceptedBy(headers['accept-language'])
  );
}

export function rememberLocale(visit: Visit, locales: Locales): void {
  const chosen = locales.all.length > 1 ? chosenInQuery(visit.koa.req.url ?? '', locales) : undefined;
  if (chosen) setCookie(visit, COOKIE, chosen.tag, { maxAge: YEAR_SECONDS });
}
