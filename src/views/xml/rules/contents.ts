import type { DefaultTreeAdapterTypes as Html } from 'parse5';
import { XmlElement, type XmlNode } from '../../../xml/xml-element.js';
import type { Document } from '../../../content/entries/document.js';
import { isData } from '../../../content/entries/kinds.js';
import { isPlainName } from './data-nodes.js';

/** Unclosed tags can nest to any depth. Below this depth only the text is kept. */
const MAX_DEPTH = 100;

const known = new WeakMap<Document, XmlNode[]>();

const childrenOf = (node: Html.Node): Html.ChildNode[] =>
  'content' in node ? node.content.childNodes : 'childNodes' in node ? node.childNodes : [];

function textIn(top: Html.Node): string {
  let text = '';
  const waiting = [top];
  for (let node; (node = waiting.pop());) {
    if ('value' in node) text += node.value;
    for (const child of [...childrenOf(node)].reverse()) waiting.push(child);
  }
  return text;
}

function convert(node: Html.ChildNode, depth: number): XmlNode[] {
  if (!('tagName' in node)) return 'value' in node ? [node.value] : [];
  const nodes = depth < MAX_DEPTH ? childrenOf(node).flatMap((child) => convert(child, depth + 1)) : [textIn(node)];
  if (!isPlainName(node.tagName)) return nodes;
  const attributes = node.attrs.filter(({ name, prefix }) => isPlainName(name) && prefix !== 'xmlns');
  return [new XmlElement(node.tagName, Object.fromEntries(attributes.map(({ name, value }) => [name, value])), nodes)];
}

async function read(document: Document): Promise<XmlNode[]> {
  const { kind } = document;
  // One entry that is past a limit must not fail the list that it is in.
  const printable = document.orEmpty(() => document.printable);
  if (isData(kind)) return [];
  if (kind === 'text' || typeof printable === 'string') return [String(printable)];
  const { parseFragment } = await import('parse5');
  return parseFragment(String(printable)).childNodes.flatMap((node) => convert(node, 0));
}

/** An entry's body as a browser would read it, without running it. */
export async function contentsOf(document: Document): Promise<XmlNode[]> {
  let nodes = known.get(document);
  if (!nodes) known.set(document, (nodes = await read(document)));
  return nodes;
}
