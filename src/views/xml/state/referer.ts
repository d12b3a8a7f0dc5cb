import { XmlElement } from '../../../xml/xml-element.js';

/** The URL is the element's only text. Its query is dropped, because it may hold secrets. */
export function refererOf(header: string, host: string, pageIdAt: (url: URL) => string | undefined): XmlElement[] {
  if (!/^https?:\/\//.test(header)) return [];
  const url = URL.canParse(header) ? new URL(header) : undefined;
  const origin = `${url?.protocol}//${host}`;
  const id = url && URL.canParse(origin) && new URL(origin).host === url.host ? pageIdAt(url) : undefined;
  const page = id === undefined ? [] : [new XmlElement('page', { id })];
  return [new XmlElement('referer', {}, [header.replace(/[?#].*/s, ''), ...page])];
}
