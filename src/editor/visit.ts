import { OwnEntry } from '../content/page/own-entry.js';
import type { Document } from '../content/entries/document.js';
import type { Answer } from '../exchange/answer.js';
import { Exchange, type Route } from '../exchange/exchange.js';
import { contextFor, credentialsOf } from '../http/without-network.js';
import type { Workspace } from './workspace.js';

interface Visit {
  readonly url: string;
  readonly route: Route;
  /** This visit alone finds it, in the place of what is stored. */
  readonly unsaved?: Document;
  readonly isStranger?: boolean;
}

/** Asks the site for an address, as the editor's user or as a stranger. Nothing is cached. */
export async function visit(
  { site, repository, exchange }: Workspace,
  { url, route, unsaved, isStranger }: Visit,
): Promise<Answer & { charset: Exchange['responseCharset'] }> {
  const koa = contextFor(url, undefined, isStranger ? undefined : credentialsOf(exchange.koa, true));
  const visiting = new Exchange(koa, route, site.exchangeSettings);
  visiting.isPreview = true;
  if (route.match) visiting.pageState.entry = new OwnEntry(visiting, site.declared, site.routes.settings);
  if (unsaved) repository.showOnlyTo(visiting, unsaved);
  const answer = await site.pipeline.answer(visiting);
  await Promise.allSettled((visiting.cleanUps ?? []).map(async (cleanUp) => await cleanUp()));
  return { ...answer, charset: visiting.responseCharset };
}
