import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { SiteFile } from '../../../core/files/site-file.js';
import { redirect } from '../../../visit/redirect.js';
import type { Visit } from '../../../visit/visit.js';
import { hasSession, LINK_KEY, SERVICE_FOLDER } from './addresses.js';
import type { Seals } from './seals.js';
import { noticePage } from './special-pages.js';

export const RESTART = 'restart';
const TOKEN_KEY = 'restart/1';

let ownFile: SiteFile | undefined;

/** Stands in a route where the module of a site's service would. */
export function restartFile(): SiteFile {
  const path = fileURLToPath(import.meta.url);
  return (ownFile ??= new SiteFile(path, 'the restart service', statSync(path)));
}

/** Signed for this visitor's session alone, since another site could copy any link that holds for all. */
function signatureFor({ sessionState }: Visit, seals: Seals): string {
  if (!sessionState.get('state', TOKEN_KEY)) sessionState.set('state', TOKEN_KEY, randomBytes(16).toString('hex'));
  return seals.digest(`${RESTART} ${String(sessionState.get('state', TOKEN_KEY))}`);
}

export function restartUrl(visit: Visit, seals: Seals): string {
  const query = hasSession(visit) ? `?${LINK_KEY}=${signatureFor(visit, seals)}` : '';
  return visit.settings.basePath + SERVICE_FOLDER + RESTART + query;
}

/** Ends the session and goes to the home page. Where the request may be another site's doing, it asks first. */
export function restart(visit: Visit, seals: Seals): string {
  visit.setHeader('Cache-Control', 'no-store');
  // Link checkers ask with HEAD, and mean no change by it.
  if (visit.sessionState.existed && visit.koa.method !== 'HEAD') {
    const isSigned = visit.parameters.get(LINK_KEY)?.[0] === signatureFor(visit, seals);
    // A link that was written before the session began has no signature. An image in a visitor's text is no link.
    const isOwnLink =
      visit.koa.get('sec-fetch-site') === 'same-origin' && visit.koa.get('sec-fetch-dest') === 'document';
    if (!isSigned && !isOwnLink) {
      visit.status = 400;
      visit.setHeader('X-Frame-Options', 'DENY');
      return noticePage('Restart', 'This will end your session.', restartUrl(visit, seals), null);
    }
    visit.session.invalidate();
  }
  redirect(visit, `${visit.settings.basePath}/`);
  return '';
}
