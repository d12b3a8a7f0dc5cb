import type { Place } from '../errors/source.js';

/**
 * An XML element as actions and services read it. Text is trimmed; what is absent is `null`.
 *
 * @example
 * // <page-action name="Move"><to>/dogs.html</to></page-action>
 * configuration.getChildValue('to');
 */
export interface Configuration {
  getName(): string;
  getValue(fallback?: string): string | null;
  getAttribute(name: string, fallback?: string): string | null;
  getAttributeNames(): string[];
  getChild(name: string): Configuration | null;
  getChildren(name?: string): Configuration[];
  getChildValue(name: string, fallback?: string): string | null;
}

export type XmlNode = XmlElement | string;

const TRUE_WORDS = ['true', 'yes', 'on', '1'];
const FALSE_WORDS = ['false', 'no', 'off', '0'];
export const FLAG_WORDS = [...TRUE_WORDS, ...FALSE_WORDS];

export function isTrue(flag: string | undefined, fallback = false): boolean {
  return flag ? TRUE_WORDS.includes(flag.trim().toLowerCase()) : fallback;
}

export class XmlElement implements Configuration {
  // Private, so that a template which is handed an element cannot read the rest of its file.
  readonly #place: Place | undefined;

  constructor(
    readonly name: string,
    readonly attributes: Readonly<Record<string, string>> = {},
    readonly nodes: readonly XmlNode[] = [],
    place?: Place,
  ) {
    this.#place = place;
  }

  /** The start tag; or an attribute's value; or with `'#text'` the text inside. */
  static placeOf(element: XmlElement, part?: string): Place | undefined {
    const place = element.#place;
    if (!place || part === undefined) return place;
    const tokens = /([^\s=<>]+)\s*=\s*("[^"]*"|'[^']*')|>\s*/g;
    tokens.lastIndex = place.offset;
    for (let token; (token = tokens.exec(place.source.text));) {
      const [, name, quoted] = token;
      if (quoted === undefined)
        return part === '#text' && element.text ? { ...place, offset: tokens.lastIndex } : place;
      if (name === part) return { ...place, offset: tokens.lastIndex - quoted.length + 1 };
    }
    return place;
  }

  get text(): string {
    return this.nodes
      .filter((node) => typeof node === 'string')
      .join('')
      .trim();
  }

  attribute(name: string): string | undefined {
    return Object.hasOwn(this.attributes, name) ? this.attributes[name]?.trim() : undefined;
  }

  /** An empty element counts as absent. */
  childText(name: string): string | undefined {
    return this.getChild(name)?.text || undefined;
  }

  getName(): string {
    return this.name;
  }

  getValue(fallback?: string): string | null {
    return this.text || (fallback ?? null);
  }

  getAttribute(name: string, fallback?: string): string | null {
    return this.attribute(name) ?? fallback ?? null;
  }

  getAttributeNames(): string[] {
    return Object.keys(this.attributes);
  }

  getChild(name: string): XmlElement | null {
    return this.getChildren(name)[0] ?? null;
  }

  getChildren(name?: string): XmlElement[] {
    return this.nodes.filter(
      (node): node is XmlElement => typeof node !== 'string' && (name === undefined || node.name === name),
    );
  }

  getChildValue(name: string, fallback?: string): string | null {
    return this.childText(name) ?? fallback ?? null;
  }
}

export const placeOf = (element: XmlElement, part?: string): Place | undefined => XmlElement.placeOf(element, part);

/** By their `name` attribute. Of two with one name, the later wins. */
export const byName = (elements: XmlElement[]): Map<string, XmlElement> =>
  new Map(elements.map((element) => [element.attribute('name') ?? '', element]));

/** The element itself and all below it, in document order. */
export const descendantsOf = (element: XmlElement): XmlElement[] => [
  element,
  ...element.getChildren().flatMap(descendantsOf),
];
