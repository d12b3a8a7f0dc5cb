import { escapeXml } from '../views/escaping/escapers.js';
import type { XmlNode } from './xml-element.js';

const asReference = (character: string): string => `&#${character.charCodeAt(0)};`;

/** A parser would turn a carriage return into a line feed, and in an attribute any line break into a space. */
const escaped = (text: string, preserved: RegExp): string =>
  escapeXml(text.toWellFormed()).replace(preserved, asReference);

/** Escapes all text. Names are written unchanged, so they must be valid XML names. */
export function writeXml(node: XmlNode): string {
  if (typeof node === 'string') return escaped(node, /\r/g);
  let start = node.name;
  for (const [name, value] of Object.entries(node.attributes)) start += ` ${name}="${escaped(value, /[\t\n\r]/g)}"`;
  const content = node.nodes.map(writeXml).join('');
  return content === '' ? `<${start}/>` : `<${start}>${content}</${node.name}>`;
}

/** XML 1.0, 2.2: no document may hold these, even as character references. */
const FORBIDDEN = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Any text, made fit for an element or a double-quoted attribute. */
export const xmlText = (text: string): string =>
  text.replace(FORBIDDEN, '').replace(/[&<>"]/g, (character) => ESCAPES[character] ?? '');
