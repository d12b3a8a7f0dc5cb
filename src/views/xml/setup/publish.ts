import { answerWithoutNetwork } from '../../../http/without-network.js';
import { BY_ID_PATH } from '../pages-by-id.js';
import { stateFromDocument } from '../state/request-state.js';
import { pairsOf } from '../state/pairs.js';
import type { SiteContainer } from '../../../site/site-container.js';

export interface Published {
  status: number;
  /** The content type. */
  type: string | undefined;
  body: Buffer;
}

/** What an anonymous visitor would get for a state, which is a document or a query of pairs. */
export async function publish(container: SiteContainer, state: string, type: string | undefined): Promise<Published> {
  const pairs = /^\s*</.test(state)
    ? pairsOf(stateFromDocument(state)).map((pair): [string, string] => [...pair])
    : state;
  const suffix = type === undefined ? '' : `.${encodeURIComponent(type)}`;
  const url = `${container.exchangeSettings.basePath}${BY_ID_PATH}${suffix}?${new URLSearchParams(pairs).toString()}`;
  const { answer } = await answerWithoutNetwork(container, url);
  return { status: answer.status, type: answer.type, body: answer.file?.bytes() ?? Buffer.from(answer.body ?? '') };
}
