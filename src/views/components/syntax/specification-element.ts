import type { Collector } from '../../../errors/collector.js';
import { SiteError } from '../../../errors/site-error.js';
import { positionOf, type Place, type Source } from '../../../errors/source.js';
import { readXml } from '../../../xml/read-xml.js';
import { placeOf, type XmlElement } from '../../../xml/xml-element.js';
import { GRAMMARS, YES_WORDS, type SpecificationKind, type TapestryVersion } from './grammars.js';
import type { BindingText } from './specification.js';

const publicIdOf = (version: TapestryVersion): string =>
  `-//Apache Software Foundation//Tapestry Specification ${version}//EN`;

function versionOf(source: Source, root: XmlElement): TapestryVersion {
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

/** The state that the elements of one file share. */
interface ReadContext {
  readonly source: Source;
  readonly version: TapestryVersion;
  readonly collector: Collector;
  /** Where the grammar found mistakes. */
  readonly invalidOffsets: ReadonlySet<number | undefined>;
  readonly skipped: Set<XmlElement>;
}

const selfAndDescendants = (xml: XmlElement): XmlElement[] => [xml, ...xml.getChildren().flatMap(selfAndDescendants)];

/** An element of a specification. Children with mistakes are reported to the collector and skipped. */
export class SpecificationElement {
  private constructor(
    private readonly xml: XmlElement,
    private readonly context: ReadContext,
  ) {}

  /** Throws if the file is not well formed or is not this kind of specification. */
  static rootOf(
    source: Source,
    kindOf: (rootName: string) => SpecificationKind,
    collector: Collector,
  ): SpecificationElement {
    const root = readXml(source);
    const version = versionOf(source, root);
    const problems = GRAMMARS[version][kindOf(root.name)].problemsIn(root);
    for (const problem of problems) {
      if (problem.code === 'wrong-root-element') throw problem;
      collector.report(problem);
    }
    const invalidOffsets = new Set(problems.map(({ place }) => place?.offset));
    // An unknown element and a missing attribute are both located at the element's start.
    const skipped = new Set(
      selfAndDescendants(root).filter((xml) => xml !== root && invalidOffsets.has(placeOf(xml)?.offset)),
    );
    return new SpecificationElement(root, { source, version, collector, invalidOffsets, skipped });
  }

  /** Whether the grammar is 3.0's. */
  get isVersion3(): boolean {
    return this.context.version === '3.0';
  }

  get hasSkippedChildren(): boolean {
    return this.xml.getChildren().some((child) => this.context.skipped.has(child));
  }

  /** The names that skipped children may declare. Without an `id` or a `name`, any attribute may be a misspelt one. */
  get skippedNames(): Set<string> {
    const skipped = this.xml.getChildren().filter((child) => this.context.skipped.has(child));
    return new Set(skipped.flatMap(({ attributes }) => attributes.id ?? attributes.name ?? Object.values(attributes)));
  }

  get tag(): string {
    return this.xml.name;
  }

  placeOf(part?: string): Place {
    return placeOf(this.xml, part) ?? { source: this.context.source, offset: 0 };
  }

  createError(code: string, message: string, hint?: string): SiteError {
    return new SiteError(code, message, { place: this.placeOf(), hint });
  }

  /** Reads each child that has one of these tags. A child is skipped if `read` throws or returns undefined. */
  readChildren<Item>(tags: readonly string[], read: (child: SpecificationElement) => Item | undefined): Item[] {
    const { collector, invalidOffsets, skipped } = this.context;
    return this.xml.getChildren().flatMap((child) => {
      if (!tags.includes(child.name) || skipped.has(child)) return [];
      try {
        const item = read(new SpecificationElement(child, this.context));
        if (item !== undefined) return [item];
      } catch (error) {
        // A misspelt attribute has been reported by the grammar, and would be reported here again as missing.
        const isReported = Object.keys(child.attributes).some((name) =>
          invalidOffsets.has(placeOf(child, name)?.offset),
        );
        if (!isReported) collector.report(error);
      }
      skipped.add(child);
      return [];
    });
  }

  /** Reports and removes each item whose name is already taken. */
  distinct<Item extends { name: string; place: Place }>(what: string, items: Item[]): Item[] {
    const seen = new Map<string, Item>();
    for (const item of items) {
      const first = seen.get(item.name);
      if (first) {
        const message = `the ${what} "${item.name}" is already declared on line ${positionOf(first.place).line}`;
        this.context.collector.report(new SiteError('duplicate-name', message, { place: item.place }));
      } else seen.set(item.name, item);
    }
    return [...seen.values()];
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
  optionalValue(attribute: string, prefix = ''): BindingText | undefined {
    const written = this.xml.attributes[attribute];
    const { text } = this.xml;
    if (!text) return written?.trim() ? { text: prefix + written, place: this.placeOf(attribute) } : undefined;
    if (!written?.trim()) return { text: prefix + text, place: this.placeOf('#text') };
    throw this.createError(
      'value-given-twice',
      `<${this.tag}> has both a "${attribute}" attribute and text`,
      'Keep one.',
    );
  }

  value(attribute: string, prefix = ''): BindingText {
    const value = this.optionalValue(attribute, prefix);
    if (value) return value;
    const blank = this.xml.attributes[attribute];
    if (blank !== undefined) return { text: prefix + blank, place: this.placeOf(attribute) };
    throw this.createError('missing-attribute', `<${this.tag}> needs a "${attribute}" attribute, or text inside it`);
  }

  get meta(): Map<string, string> {
    const [tag, key] = this.isVersion3 ? ['property', 'name'] : ['meta', 'key'];
    return new Map(this.readChildren([tag], (entry) => [entry.text(key), entry.value('value').text] as const));
  }
}
