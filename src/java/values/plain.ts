import { Encoded, Markup } from '../../views/escaping/markup.js';
import { isForbiddenName } from './guard.js';
import { WholeDecimal } from './numbers.js';

/** A map that a template made. Its keys keep their type and their order, which an object's would not. */
export class TemplateMap extends Map<unknown, unknown> {}

const templateLists = new WeakSet<unknown[]>();

/** Notes that a template made `list`. */
export function templateList(list: unknown[]): unknown[] {
  templateLists.add(list);
  return list;
}

export function isTemplateMade(value: unknown): boolean {
  return value instanceof TemplateMap || (Array.isArray(value) && templateLists.has(value));
}

/** Markup as its string and `2.0` as its number. */
export function plainScalar(value: unknown): unknown {
  if (typeof value !== 'object') return value;
  if (value instanceof Markup || value instanceof Encoded) return value.text;
  return value instanceof WholeDecimal ? value.value : value;
}

/** A template's value as JavaScript code expects it: its lists and maps are copied to arrays and objects. */
export function plainValue(value: unknown, copies?: Map<unknown, unknown>): unknown {
  if (typeof value !== 'object' || !isTemplateMade(value)) return plainScalar(value);
  const known = copies ?? new Map<unknown, unknown>();
  if (known.has(value)) return known.get(value);
  if (value instanceof TemplateMap) {
    const copy: Record<string, unknown> = {};
    known.set(value, copy);
    for (const [key, item] of value) if (!isForbiddenName(String(key))) copy[String(key)] = plainValue(item, known);
    return copy;
  }
  const copy: unknown[] = [];
  known.set(value, copy);
  for (const item of value as unknown[]) copy.push(plainValue(item, known));
  return copy;
}

/** The value to store in `container`. Template-only types are converted unless a template made the container. */
export function storable(container: unknown, value: unknown): unknown {
  return typeof value !== 'object' || isTemplateMade(container) ? value : plainValue(value);
}
