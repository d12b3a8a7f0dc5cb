import { STATUS_CODES } from 'node:http';
import { escapeHtml } from '../../escaping/escapers.js';
import { logProblem } from '../../../logging/log.js';
import { fullReport } from '../../../errors/stack-trace.js';
import { asSiteError, type SiteError } from '../../../errors/site-error.js';
import { textAnswer } from '../../../exchange/answer.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { ownAddress } from '../../../exchange/redirect.js';
import { urlOf } from '../run/links.js';
import type { ComponentCatalog } from '../run/model.js';
import { thenDetach } from '../run/page-events.js';
import { PageRunner } from '../run/page-run.js';

const STALE_PAGES = new Map([
  ['stale-link', { name: 'StaleLink', title: 'Stale link', text: 'This link or form is out of date.' }],
  ['stale-session', { name: 'StaleSession', title: 'Stale session', text: 'Your session has ended.' }],
]);

function startOf(exchange: Exchange, catalog: ComponentCatalog): string {
  const { route } = exchange;
  const pageName = route.match?.viewPage?.pageName;
  const page = pageName === undefined ? undefined : catalog.findPage(pageName, route.locale);
  return urlOf(page ? page.path : '/', exchange);
}

function noticePage(title: string, text: string, [label, url]: [string, string], details: string | null): string {
  return `<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>${title}</title></head>
<body>
<h1>${title}</h1>
<p>${text} <a href="${escapeHtml(url)}">${label}</a>.</p>${details ? `\n<pre>${escapeHtml(details)}</pre>` : ''}
</body>
</html>
`;
}

/** Ends a request that another site may have caused with a page whose link repeats it. No site can frame that page. */
export function askToConfirm(
  exchange: Exchange,
  title: string,
  text: string,
  link: [label: string, url: string],
): void {
  exchange.status = 400;
  exchange.setHeader('X-Frame-Options', 'DENY');
  exchange.end(textAnswer(exchange, noticePage(title, text, link, null), 'html'));
}

/** A signed link is the same for everyone, so another site could copy it and act with this visitor's session (CSRF). */
export function confirmIfFromElsewhere(exchange: Exchange): void {
  if (['cross-site', 'same-site'].includes(exchange.koa.get('sec-fetch-site')) && exchange.sessionState.existed)
    askToConfirm(exchange, 'Continue?', 'Another site sent you here.', ['Continue', ownAddress(exchange)]);
}

/** Undefined where the site has no such page, or a broken one. */
async function customPage(
  name: string,
  exception: { message: unknown },
  exchange: Exchange,
  catalog: ComponentCatalog,
): Promise<string | undefined> {
  try {
    if (!catalog.findPage(name, exchange.locale)) return undefined;
    exchange.variables.put('exception', exception);
    return await thenDetach(exchange, async () => {
      const run = await PageRunner.open(name, exchange, catalog);
      if (run.page.definition.members.has('exception')) run.page.set('exception', exception);
      return run.render();
    });
  } catch (error) {
    logProblem(exchange.log, 'error', error);
    return undefined;
  }
}

/** StaleLink, StaleSession or Exception. Any other failure is left to the site's error pages. */
export async function pageForFailure(
  thrown: unknown,
  exchange: Exchange,
  catalog: ComponentCatalog,
  showsDetails: boolean,
): Promise<string> {
  const failure: SiteError = asSiteError(thrown);
  const { status, code } = failure;
  const stale = STALE_PAGES.get(code);
  if (exchange.outcome || (!stale && status < 500)) throw failure;
  const report = showsDetails ? fullReport(failure) : null;
  const message = showsDetails ? failure.message : (stale?.text ?? STATUS_CODES[status]);
  const exception = { status, message, report };
  exchange.status = status;
  const own = await customPage(stale?.name ?? 'Exception', exception, exchange, catalog);
  const page =
    own ?? (stale && noticePage(stale.title, stale.text, ['Start again', startOf(exchange, catalog)], report));
  if (page === undefined) throw failure;
  if (stale) exchange.log.warn({ code }, '%s', failure.message);
  else logProblem(exchange.log, 'error', failure);
  exchange.shownFailure = failure;
  exchange.setHeader('Cache-Control', 'no-store');
  return page;
}
