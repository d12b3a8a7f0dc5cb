import { randomBytes } from 'node:crypto';
import type { ActionRunner } from '../../../actions/action-runner.js';
import { locateInModule } from '../../../errors/stack-trace.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { redirect } from '../../../exchange/redirect.js';
import type { SiteFile } from '../../../files/site-file.js';
import { defaultFunction } from '../../../modules/default-function.js';
import { XmlElement } from '../../../xml/xml-element.js';
import { RESTART, restartFile, SERVICE_FOLDER } from '../lookup/page-finder.js';
import { followResult } from '../run/page-events.js';
import { urlOf } from '../run/links.js';
import type { ComponentCatalog } from '../run/model.js';
import { hasSession, LINK_KEY } from './addresses.js';
import { askToConfirm, confirmIfFromElsewhere } from './special-pages.js';
import type { StateSigner } from './state-signer.js';

const TOKEN_KEY = 'restart/1';

/** The signature is tied to the session, since another site could copy a link that is valid for everyone (CSRF). */
function signatureFor({ sessionState }: Exchange, signer: StateSigner): string {
  if (!sessionState.get('state', TOKEN_KEY)) sessionState.set('state', TOKEN_KEY, randomBytes(16).toString('hex'));
  return signer.digest(`${RESTART} ${String(sessionState.get('state', TOKEN_KEY))}`);
}

export function restartUrl(exchange: Exchange, signer: StateSigner): string {
  const query = hasSession(exchange) ? `?${LINK_KEY}=${signatureFor(exchange, signer)}` : '';
  return urlOf(SERVICE_FOLDER + RESTART, exchange) + query;
}

/** Ends the session and redirects to the home page. Asks for confirmation if the request may be cross-site. */
function restart(exchange: Exchange, signer: StateSigner): string {
  exchange.setHeader('Cache-Control', 'no-store');
  // HEAD is a safe method (RFC 9110, 9.2.1) that link checkers use, so it must change nothing.
  if (exchange.sessionState.existed && exchange.koa.method !== 'HEAD') {
    const isSigned = exchange.parameters.get(LINK_KEY)?.[0] === signatureFor(exchange, signer);
    // A link rendered before the session began is unsigned. A request for an embedded image does not count as a click.
    const isOwnLink =
      exchange.koa.get('sec-fetch-site') === 'same-origin' && exchange.koa.get('sec-fetch-dest') === 'document';
    if (!isSigned && !isOwnLink) {
      askToConfirm(exchange, 'Restart', 'This will end your session.', ['Start again', restartUrl(exchange, signer)]);
      return '';
    }
    exchange.session.invalidate();
  }
  redirect(exchange, `${exchange.settings.basePath}/`);
  return '';
}

const SERVICE = { code: 'not-a-service', name: 'an engine service', example: '({ parameters, response }) => { … }' };

export async function callService(
  exchange: Exchange,
  catalog: ComponentCatalog,
  actions: ActionRunner,
  signer: StateSigner,
): Promise<string> {
  exchange.dependencies.markUncacheable('an engine service');
  const name = exchange.route.pagePath.slice(SERVICE_FOLDER.length);
  const file = exchange.route.match?.file as SiteFile;
  if (name === RESTART && file === restartFile()) return restart(exchange, signer);
  const signed = exchange.parameters.get(LINK_KEY)?.[0];
  const parameters = signed === undefined ? [] : signer.verify(`service ${name}`, signed);
  if (signed !== undefined) confirmIfFromElsewhere(exchange);
  if (exchange.outcome) return '';
  const service = defaultFunction(await catalog.settings.modules.load(file), file, SERVICE);
  const given = Object.assign(actions.argumentsFor(new XmlElement('engine-service', { name }), exchange), {
    parameters,
  });
  try {
    followResult(await service(given), exchange, catalog);
  } catch (error) {
    throw locateInModule(error, 'service-failed');
  }
  exchange.end({ status: exchange.status === 200 ? 204 : exchange.status });
  return '';
}
