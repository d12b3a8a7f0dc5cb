import { readXml } from '../../xml/read-xml.js';
import { xmlText } from '../../xml/write-xml.js';
import { placeOf, XmlElement } from '../../xml/xml-element.js';

/** The new site, by path: a file's content, or the old file that it is a copy of. */
export type NewFiles = Map<string, string | Buffer | { copyOf: string }>;

type Attributes = Record<string, string | undefined>;

export function element(name: string, attributes: Attributes = {}, ...nodes: (XmlElement | string)[]): XmlElement {
  const given = Object.entries(attributes).filter((pair): pair is [string, string] => pair[1] !== undefined);
  return new XmlElement(name, Object.fromEntries(given), nodes);
}

/** With an element on each line. */
export function indented(node: XmlElement, indent = ''): string {
  const start =
    node.name +
    Object.entries(node.attributes)
      .map(([name, value]) => ` ${name}="${xmlText(value)}"`)
      .join('');
  const children = node.getChildren().map((child) => indented(child, `${indent}  `));
  const content = children.length > 0 ? `\n${children.join('')}${indent}` : xmlText(node.text);
  return content === '' ? `${indent}<${start}/>\n` : `${indent}<${start}>${content}</${node.name}>\n`;
}

export function textOfFile(files: NewFiles, name: string): string {
  const content = files.get(name);
  return typeof content === 'string' || Buffer.isBuffer(content) ? content.toString() : '';
}

export const xmlIn = (files: NewFiles, name: string): XmlElement => readXml({ name, text: textOfFile(files, name) });

/** Sets the size of each paged list of posts in the page definitions, and leaves the rest of their text alone. */
export function setPageSize(files: NewFiles, size: number): void {
  for (const name of [...files.keys()].filter((file) => /^pages\/.*\.xml$/.test(file))) {
    const list = xmlIn(files, name)
      .getChildren('content')
      .find((query) => query.attribute('paged') && query.attribute('sort') === '-date');
    const place = list?.attribute('limit') && placeOf(list, 'limit');
    const text = textOfFile(files, name);
    if (place) files.set(name, text.slice(0, place.offset) + text.slice(place.offset).replace(/^\d+/, String(size)));
  }
}
