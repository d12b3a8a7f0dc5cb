import { randomBytes, scrypt } from 'node:crypto';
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

const HASH_START = '$scrypt$';
const COST = { N: 2 ** 15, r: 8, p: 1, maxmem: 2 ** 26 };

export const isHash = (value: unknown): boolean => typeof value === 'string' && value.startsWith(HASH_START);

/** In the PHC string format, which names its own method and cost. */
export async function hashOf(password: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await new Promise<Buffer>((resolve, reject) =>
    scrypt(password.normalize(), salt, 32, COST, (error, derived) => (error ? reject(error) : resolve(derived))),
  );
  const text = (bytes: Buffer): string => bytes.toString('base64').replace(/=+$/, '');
  return `${HASH_START}ln=${Math.log2(COST.N)},r=${COST.r},p=${COST.p}$${text(salt)}$${text(key)}`;
}
