import { suffixOf } from '../../../urls/paths.js';
import { readXml } from '../../../xml/read-xml.js';
import type { XmlElement } from '../../../xml/xml-element.js';
import type { Document } from '../../../content/entries/document.js';

const roots = new WeakMap<Document, XmlElement>();

export const isXmlPath = (path: string): boolean => suffixOf(path).toLowerCase() === 'xml';

export function rootOf(document: Document): XmlElement {
  let root = roots.get(document);
  if (!root) roots.set(document, (root = readXml(document.stored.source)));
  return root;
}

/** What stands for front matter: the root's attributes, and its `<title>` and `<summary>`. */
export function metadataOf(root: XmlElement): Record<string, string> {
  const children = ['title', 'summary'].map((name) => [name, root.childText(name) ?? ''] as const);
  return Object.fromEntries(
    [...children, ...Object.entries(root.attributes)].filter(([name, value]) => value && !name.startsWith('xmlns')),
  );
}
