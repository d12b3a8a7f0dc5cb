import { XmlElement } from '../../../core/xml/xml-element.js';
import type { Visit } from '../../../visit/visit.js';
import { stateFromDocument } from './document.js';
import { pairsOf, stateFromPairs, type Pair } from './pairs.js';

/** Only the server may say these. */
const NOT_THE_CLIENTS = /^(session|referer|page)$/i;

const sentStates = new WeakMap<Visit, XmlElement>();

/** What the client sent: the query's pairs, then a form's or a posted document's. */
function sentState(visit: Visit): XmlElement {
  let state = sentStates.get(visit);
  if (!state) {
    const pairs = [...visit.parameters].flatMap(([name, values]) => values.map((value): Pair => [name, value]));
    const isDocument = typeof visit.body === 'string' && visit.koa.is('xml', '+xml', 'text/xml');
    if (isDocument) pairs.push(...pairsOf(stateFromDocument(visit.body as string)));
    sentStates.set(visit, (state = stateFromPairs(pairs)));
  }
  return state;
}

export function wantedPageId(visit: Visit): string | undefined {
  return sentState(visit)
    .getChildren()
    .find(({ name }) => name.toLowerCase() === 'page')
    ?.attribute('id');
}

/** The state of a request to the page with this id. */
export function stateOf(visit: Visit, pageId: string | undefined): XmlElement {
  visit.reads.volatile('the request');
  const { referer } = visit.koa.req.headers;
  // Without its query, which may hold the secrets of the page before.
  const from =
    referer && /^https?:\/\//.test(referer) ? [new XmlElement('referer', {}, [referer.replace(/[?#].*/s, '')])] : [];
  const page = pageId === undefined ? [] : [new XmlElement('page', { id: pageId })];
  const sent = sentState(visit)
    .getChildren()
    .filter(({ name }) => !NOT_THE_CLIENTS.test(name));
  return new XmlElement('state', {}, [...page, ...sent, ...from]);
}
