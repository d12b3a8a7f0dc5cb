import { messageOf } from '../../../errors/site-error.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { readXml } from '../../../xml/read-xml.js';
import { XmlElement } from '../../../xml/xml-element.js';
import {
  badState,
  pairsOf,
  pathTooLong,
  STATE_LIMITS,
  stateFromPairs,
  tooDeep,
  tooManyElements,
  type Pair,
} from './pairs.js';

function countOf(element: XmlElement, depth: number, pathLength = 0): number {
  if (depth > STATE_LIMITS.depth) throw tooDeep();
  if (pathLength > STATE_LIMITS.path) throw pathTooLong();
  return element
    .getChildren()
    .reduce((count, child) => count + countOf(child, depth + 1, pathLength + child.name.length), 1);
}

/** Reads a `<state>` that a client posted. It is converted to pairs, so the limits on form fields apply to it too. */
export function stateFromDocument(text: string): XmlElement {
  if (text.length > STATE_LIMITS.characters) throw badState(`has more than ${STATE_LIMITS.characters} characters`, 413);
  if (/<!(DOCTYPE|ENTITY)/i.test(text.replace(/<!\[CDATA\[[^]*?(\]\]>|$)/g, '')))
    throw badState('may not have a DOCTYPE');
  let root: XmlElement;
  try {
    root = readXml({ name: 'state', text });
  } catch (error) {
    throw badState(`cannot be read: ${messageOf(error)}`);
  }
  if (root.name !== 'state') throw badState('must have the root element <state>');
  if (countOf(root, 1) > STATE_LIMITS.elements) throw tooManyElements();
  return stateFromPairs(pairsOf(root));
}

/** The URL is the element's only text. Its query is dropped, because it may hold secrets. */
function refererOf(header: string, host: string, pageIdAt: (url: URL) => string | undefined): XmlElement[] {
  if (!/^https?:\/\//.test(header)) return [];
  const url = URL.canParse(header) ? new URL(header) : undefined;
  const origin = `${url?.protocol}//${host}`;
  const id = url && URL.canParse(origin) && new URL(origin).host === url.host ? pageIdAt(url) : undefined;
  const page = id === undefined ? [] : [new XmlElement('page', { id })];
  return [new XmlElement('referer', {}, [header.replace(/[?#].*/s, ''), ...page])];
}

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
