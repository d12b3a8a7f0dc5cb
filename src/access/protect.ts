import { SiteError } from '../errors/site-error.js';
import { sentUrlOf } from '../exchange/client.js';
import { redirect } from '../exchange/redirect.js';
import type { RequestState } from '../exchange/request-state.js';
import { preferredJsonType } from '../pipeline/built-in-error-page.js';
import { obstacleFor, rolesAskedBy } from './audience.js';

function addressOfLogIn(page: string, { koa }: RequestState): string {
  // Two slashes would make `next` the address of another site.
  const next = sentUrlOf(koa).replace(/^(https?:\/\/[^/]*)?[/\\]*/i, '/');
  return `${page}${page.includes('?') ? '&' : '?'}next=${encodeURIComponent(next).replaceAll('%2F', '/')}`;
}

/** Ends the request unless the visitor satisfies every `<protect>` of its path. */
export function enforceProtections(exchange: RequestState, protections = exchange.route.protections): void {
  const { route, koa, dependencies } = exchange;
  if (protections.length === 0) return;
  dependencies.personal('the user');
  if (!obstacleFor(exchange, { roles: rolesAskedBy(protections) })) return;
  if (exchange.user)
    throw new SiteError('role-required', `this user has no role that opens ${route.path}`, { status: 403 });
  const page =
    protections.map((element) => element.attribute('log-in')).findLast(Boolean) ?? exchange.settings.logInPage;
  koa.vary('Accept');
  if (page === undefined || preferredJsonType(koa))
    throw new SiteError('log-in-required', `${route.path} is for those who have logged in`, {
      status: 401,
      hint: page
        ? undefined
        : 'The site has no log-in page. Add <accounts/>, or name your own in <protect log-in="…">.',
    });
  redirect(exchange, addressOfLogIn(page, exchange));
}
