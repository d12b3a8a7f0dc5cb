import { XmlElement, type XmlNode } from '../../../xml/xml-element.js';

const SECRET_NAME = /pass[-_]?(word|wd|phrase)|pwd|(^|\.)pass\d?$|secret(?!ar)|token|(api|private)[-_]?key|csrf/i;

export const isSecretName = (name: string): boolean => SECRET_NAME.test(name);

/** `fields` are the names, in lower case, of the page's password fields. */
export function withoutSecrets(element: XmlElement, fields: ReadonlySet<string>): XmlElement {
  const isSecret = (name: string): boolean => isSecretName(name) || fields.has(name.toLowerCase());
  const attributes = Object.entries(element.attributes).filter(([name]) => !isSecret(name));
  const nodes = element.nodes.flatMap((node): XmlNode[] => {
    if (typeof node === 'string') return [node];
    return isSecret(node.name) || isSecret(node.attribute('name') ?? '') ? [] : [withoutSecrets(node, fields)];
  });
  return new XmlElement(element.name, Object.fromEntries(attributes), nodes);
}
