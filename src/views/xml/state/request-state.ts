import { XmlElement } from '../../../xml/xml-element.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { stateFromDocument } from './document.js';
import { pairsOf, stateFromPairs, type Pair } from './pairs.js';
import { refererOf } from './referer.js';

/** Parts of the state that the server sets and a client cannot. */
const NOT_THE_CLIENTS = /^(session|referer|page)$/i;

const sentStates = new WeakMap<Exchange, XmlElement>();

/** What the client sent: the query's pairs, then a form's or a posted document's. */
function sentState(exchange: Exchange): XmlElement {
  let state = sentStates.get(exchange);
  if (!state) {
    const pairs = [...exchange.parameters].flatMap(([name, values]) => values.map((value): Pair => [name, value]));
    const isDocument = typeof exchange.body === 'string' && exchange.koa.is('xml', '+xml', 'text/xml');
    if (isDocument) pairs.push(...pairsOf(stateFromDocument(exchange.body as string)));
    sentStates.set(exchange, (state = stateFromPairs(pairs)));
  }
  return state;
}

export const wantedPageId = (exchange: Exchange): string | undefined => pageIdIn(sentState(exchange));

export function pageIdIn(state: XmlElement): string | undefined {
  return state
    .getChildren()
    .find(({ name }) => name.toLowerCase() === 'page')
    ?.attribute('id');
}

/** The state of a request to the page with this id. */
export function stateOf(
  exchange: Exchange,
  pageId: string | undefined,
  pageIdAt: (url: URL) => string | undefined,
): XmlElement {
  exchange.dependencies.markUncacheable('the request');
  const { referer } = exchange.koa.req.headers;
  const from = referer ? refererOf(referer, exchange.koa.host, pageIdAt) : [];
  const page = pageId === undefined ? [] : [new XmlElement('page', { id: pageId })];
  const sent = sentState(exchange)
    .getChildren()
    .filter(({ name }) => !NOT_THE_CLIENTS.test(name));
  return new XmlElement('state', {}, [...page, ...sent, ...from]);
}
