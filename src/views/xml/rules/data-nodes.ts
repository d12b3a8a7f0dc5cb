import { isPlainObject } from '../../../java/values/guard.js';
import { XmlElement, type XmlNode } from '../../../xml/xml-element.js';
import { isScalar, type Scalar } from '../../../content/queries/field-values.js';
import { isHash, isSecretName } from './secrets.js';

const MAX_DEPTH = 16;

export const isPlainName = (name: string): boolean => /^(?!xml)[a-z_][\w.\-À-ÖØ-öø-ÿ]*$/i.test(name);

/** A date at midnight UTC is written without its time. */
export const scalarText = (value: Scalar): string =>
  value instanceof Date ? (value.toJSON() ?? '').replace('T00:00:00.000Z', '') : String(value);

const openEntriesOf = (data: unknown): [string, unknown][] =>
  isPlainObject(data) ? Object.entries(data).filter(([name, value]) => !isSecretName(name) && !isHash(value)) : [];

export function dataAt(data: unknown, name: string): unknown {
  const entries = openEntriesOf(data);
  const found = entries.find(([key]) => key === name);
  return (found ?? entries.find(([key]) => key.toLowerCase() === name.toLowerCase()))?.[1];
}

/** Flattens metadata to name-value pairs. A list repeats its name, and nested objects get dotted names. */
export function dataPropertiesOf(data: unknown, prefix = '', depth = 0): [string, Scalar][] {
  if (depth > MAX_DEPTH) return [];
  return openEntriesOf(data).flatMap(([name, value]) =>
    [value].flat(MAX_DEPTH).flatMap((item): [string, Scalar][] => {
      if (isScalar(item)) return isHash(item) ? [] : [[prefix + name, item]];
      return dataPropertiesOf(item, `${prefix}${name}.`, depth + 1);
    }),
  );
}

export const valuesNamed = (data: unknown, name: string): Scalar[] =>
  dataPropertiesOf(data).flatMap(([key, value]) => (key === name ? [value] : []));

/** Converts a value to XML. A key that cannot be an element's name becomes `<Property name="…">`. */
export function nodesOf(value: unknown, depth = 0): XmlNode[] {
  if (isScalar(value)) return isHash(value) ? [] : [scalarText(value)];
  if (depth > MAX_DEPTH) return [];
  return openEntriesOf(value).flatMap(([name, member]) =>
    [member].flat(MAX_DEPTH).map((item) => {
      const nodes = nodesOf(item, depth + 1);
      return isPlainName(name) ? new XmlElement(name, {}, nodes) : new XmlElement('Property', { name }, nodes);
    }),
  );
}
