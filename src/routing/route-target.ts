import {
  parametersOf,
  patternError,
  splitAtParameters,
  type Params,
  type RoutePattern,
} from '../urls/route-pattern.js';
import { didYouMean } from '../errors/suggest.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';

/** A scheme and a whole host, so that no parameter can be part of either. */
const ORIGIN = /^https?:\/\/(\[[\da-f:.]+\]|[^/?#:*{}\\@\s]+)(:\d+)?(?=[/?#]|$)/i;
const DOT_SEGMENT = /\/\.\.?(\/|$)/;

/** Percent-encodes what a URL cannot hold, and leaves what is encoded already. */
const encodeText = (text: string): string =>
  text.replace(/[^\w!#$%&'()*+,./:;=?@[\]~-]+|%(?![\da-f]{2})/gi, encodeURIComponent);

/** Where a route leads: a redirect's `to` or a route's `page`, with places for the parameters of its path. */
export class RouteTarget {
  /** Empty for a path of this site. */
  readonly origin: string;
  readonly #parts: RoutePattern;

  constructor(element: XmlElement, attribute: 'to' | 'page', source: RoutePattern) {
    const written = element.attribute(attribute) ?? '';
    const place = placeOf(element, attribute);
    const origin = (attribute === 'to' && ORIGIN.exec(written)?.[0]) || '';
    if (attribute === 'to' && !(origin ? URL.canParse(origin) : /^\/(?![/\\])/.test(written))) {
      const hint = 'Start it with / or with https:// and a host. A parameter cannot be part of the host.';
      throw patternError(written, 'is neither a path nor a URL', place, hint);
    }
    if (attribute === 'page' && /[?#]|:\/\//.test(written))
      throw patternError(written, 'is not the path of a page', place, 'Write it like /dog.html, with no query.');
    this.origin = origin && new URL(origin).origin;
    const rest = written.slice(origin.length);
    this.#parts = splitAtParameters(rest.startsWith('/') ? rest : `/${rest}`, place);
    const known = parametersOf(source).map(({ name }) => name);
    const unknown = parametersOf(this.#parts).find(({ name }) => !known.includes(name));
    if (unknown) {
      const hint = didYouMean(unknown.name, known) || 'Put \\ before a : or * that stands for itself.';
      const cause = `uses the parameter "${unknown.name}", which "${attribute === 'to' ? 'from' : 'path'}" does not have`;
      throw patternError(written, cause, place, hint);
    }
  }

  get hasParameters(): boolean {
    return this.#parts.length > 1;
  }

  /** The encoded path, query and fragment. Undefined if a value would cause path traversal. */
  fill(params: Params): string | undefined {
    let url = '';
    for (const part of this.#parts) {
      if (typeof part === 'string') url += encodeText(part);
      else {
        const value = encodeURIComponent(params[part.name] ?? '');
        url += /[?#]/.test(url) ? value : value.replaceAll('%2F', '/');
      }
    }
    if (this.hasParameters && DOT_SEGMENT.test(url.replace(/[?#].*/, ''))) return undefined;
    // A leading `//` would make the URL protocol-relative (RFC 3986, 4.2).
    return url.replace(/^\/+/, '/');
  }
}
