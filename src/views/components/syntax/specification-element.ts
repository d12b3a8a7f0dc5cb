import { SiteError } from '../../../core/site-error.js';
import { positionOf, type Place, type Source } from '../../../core/source.js';
import { readXml } from '../../../core/xml/read-xml.js';
import { placeOf, type XmlElement } from '../../../core/xml/xml-element.js';
import { GRAMMARS, YES_WORDS, type SpecificationKind, type Version } from './grammars.js';
import type { Reference } from './specification.js';

const publicIdOf = (version: Version): string => `-//Apache Software Foundation//Tapestry Specification ${version}//EN`;

function versionOf(source: Source, root: XmlElement): Version {
  const prolog = source.text
    .slice(0, placeOf(root)?.offset)
    .replace(/<!--[^]*?(?:-->|$)/g, (comment) => ' '.repeat(comment.length));
  const doctype = /<!DOCTYPE\s+\S+\s+PUBLIC\s+(["'])([^]*?)\1/.exec(prolog);
  if (!doctype) return '4.0';
  const id = (doctype[2] ?? '').trim().replace(/\s+/g, ' ');
  const version = (['3.0', '4.0'] as const).find((known) => publicIdOf(known) === id);
  if (version) return version;
  throw new SiteError('unknown-doctype', `"${id}" is not a known kind of specification`, {
    place: { source, offset: doctype.index },
    hint: `Use "${publicIdOf('4.0')}" or the same with 3.0, or leave the DOCTYPE out.`,
  });
}

/** An element of a specification that has passed its grammar. */
export class SpecificationElement {
  private constructor(
    private readonly xml: XmlElement,
    private readonly source: Source,
    /** Whether the grammar is 3.0's. */
    readonly isOld: boolean,
  ) {}

  static rootOf(source: Source, kindOf: (rootName: string) => SpecificationKind): SpecificationElement {
    const root = readXml(source);
    const version = versionOf(source, root);
    return new SpecificationElement(GRAMMARS[version][kindOf(root.name)].check(root), source, version === '3.0');
  }

  get tag(): string {
    return this.xml.name;
  }

  placeOf(part?: string): Place {
    return placeOf(this.xml, part) ?? { source: this.source, offset: 0 };
  }

  fault(code: string, message: string, hint?: string): SiteError {
    return new SiteError(code, message, { place: this.placeOf(), hint });
  }

  children(...tags: string[]): SpecificationElement[] {
    return this.xml
      .getChildren()
      .filter(({ name }) => tags.includes(name))
      .map((child) => new SpecificationElement(child, this.source, this.isOld));
  }

  optional(attribute: string): string | undefined {
    return this.xml.attribute(attribute) || undefined;
  }

  /** For an attribute that the grammar requires. */
  text(attribute: string): string {
    return this.optional(attribute) ?? '';
  }

  named(attribute = 'name'): { name: string; place: Place } {
    return { name: this.text(attribute), place: this.placeOf() };
  }

  flag(attribute: string, fallback = false): boolean {
    const word = this.optional(attribute);
    return word === undefined ? fallback : YES_WORDS.includes(word.toLowerCase());
  }

  /** An attribute that may be given as the element's text instead. */
  optionalValue(attribute: string, prefix = ''): Reference | undefined {
    const written = this.xml.attributes[attribute];
    const { text } = this.xml;
    if (!text) return written?.trim() ? { text: prefix + written, place: this.placeOf(attribute) } : undefined;
    if (!written?.trim()) return { text: prefix + text, place: this.placeOf('#text') };
    throw this.fault('value-given-twice', `<${this.tag}> has both a "${attribute}" attribute and text`, 'Keep one.');
  }

  value(attribute: string, prefix = ''): Reference {
    const value = this.optionalValue(attribute, prefix);
    if (value) return value;
    const blank = this.xml.attributes[attribute];
    if (blank !== undefined) return { text: prefix + blank, place: this.placeOf(attribute) };
    throw this.fault('missing-attribute', `<${this.tag}> needs a "${attribute}" attribute, or text inside it`);
  }

  get meta(): Map<string, string> {
    const [tag, key] = this.isOld ? ['property', 'name'] : ['meta', 'key'];
    return new Map(this.children(tag).map((entry) => [entry.text(key), entry.value('value').text]));
  }
}

/** Returns `items`, unless two of them have one name. */
export function distinct<Item extends { name: string; place: Place }>(what: string, items: Item[]): Item[] {
  const seen = new Map<string, Place>();
  for (const { name, place } of items) {
    const first = seen.get(name);
    if (first) {
      const message = `the ${what} "${name}" is already declared on line ${positionOf(first).line}`;
      throw new SiteError('duplicate-name', message, { place });
    }
    seen.set(name, place);
  }
  return items;
}
