import { hasSameLetters } from '../../../errors/suggest.js';
import { XmlElement, type XmlNode } from '../../../xml/xml-element.js';
import { contentsOf } from './contents.js';
import { memberOf, nodesOf, propertiesOf, textOf } from './data-nodes.js';
import { rulesError } from './rules-error.js';
import type { Published } from './published.js';
import { BUILT_IN, PARTS } from './rule-names.js';

/** All of the metadata, or only the properties that the rule lists. */
function profileOf(rule: XmlElement, data: unknown): XmlNode[] {
  const all = propertiesOf(data);
  const wanted = rule.getChildren('Property').map((property) => property.attribute('name'));
  const shown = wanted.length > 0 ? wanted.flatMap((name) => all.filter(([key]) => key === name)) : all;
  return shown.map(([name, value]) => new XmlElement('Property', { name }, [textOf(value)]));
}

/** A member of a module's data, once for each item if it is a list. */
function picked(rule: XmlElement, data: unknown): XmlElement[] {
  const inner = rule.getChildren();
  return [memberOf(data, rule.name)].flat().map((value) => {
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
export async function partOf(object: Published, rule: XmlElement): Promise<XmlNode[] | undefined> {
  const holding = (nodes: XmlNode[]): XmlNode[] => [new XmlElement(rule.name, rule.attributes, nodes)];
  if (!BUILT_IN.includes(object.kind)) {
    if (rule.name === 'Profile') return holding(profileOf(rule, memberOf(object.data, 'profile')));
    return memberOf(object.data, rule.name) === undefined ? undefined : picked(rule, object.data);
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
