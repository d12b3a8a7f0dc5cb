import type { DefaultTreeAdapterTypes as Html } from 'parse5';
import type { Document } from '../../../content/entries/document.js';
import { isData } from '../../../content/entries/kinds.js';
import { hasSameLetters } from '../../../errors/suggest.js';
import { XmlElement, type XmlNode } from '../../../xml/xml-element.js';
import { isPlainName, dataAt, nodesOf, dataPropertiesOf, scalarText } from './data-nodes.js';
import type { PublishedObject } from './publishables.js';
import { BUILT_IN, PARTS, rulesError } from './vocabulary.js';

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

/** All of the metadata, or only the properties that the rule lists. */
function profileOf(rule: XmlElement, data: unknown): XmlNode[] {
  const all = dataPropertiesOf(data);
  const wanted = rule.getChildren('Property').map((property) => property.attribute('name'));
  const shown = wanted.length > 0 ? wanted.flatMap((name) => all.filter(([key]) => key === name)) : all;
  return shown.map(([name, value]) => new XmlElement('Property', { name }, [scalarText(value)]));
}

/** A member of a module's data, once for each item if it is a list. */
function picked(rule: XmlElement, data: unknown): XmlElement[] {
  const inner = rule.getChildren();
  return [dataAt(data, rule.name)].flat().map((value) => {
    const nodes = inner.length > 0 ? inner.flatMap((child) => picked(child, value)) : nodesOf(value);
    return new XmlElement(rule.name, rule.attributes, nodes);
  });
}

/** Unknown elements are copied to the output, but an empty one such as `<Nmae/>` is reported as a typo. */
function rejectTypo(rule: XmlElement): undefined {
  const meant = PARTS.find((part) => hasSameLetters(part, rule.name));
  if (meant && rule.nodes.length === 0)
    throw rulesError(rule, `an object has no <${rule.name}>`, `Did you mean <${meant}>?`);
}

/** Undefined when the rule names no part of the object. */
export async function partOf(object: PublishedObject, rule: XmlElement): Promise<XmlNode[] | undefined> {
  const holding = (nodes: XmlNode[]): XmlNode[] => [new XmlElement(rule.name, rule.attributes, nodes)];
  if (!BUILT_IN.includes(object.kind)) {
    if (rule.name === 'Profile') return holding(profileOf(rule, dataAt(object.data, 'profile')));
    return dataAt(object.data, rule.name) === undefined ? undefined : picked(rule, object.data);
  }
  switch (rule.name) {
    case 'Name':
      return holding([object.name ?? '']);
    case 'Summary':
      return holding([object.summary ?? '']);
    case 'Path':
      return holding([object.path ?? '']);
    case 'Profile':
      return holding(profileOf(rule, object.data));
    case 'Contents':
      if (object.xml !== undefined) return holding([object.xml]);
      return holding(object.document ? await contentsOf(object.document) : []);
    default:
      return rejectTypo(rule);
  }
}
