import { posix } from 'node:path';
import type { Collector } from '../../../errors/collector.js';
import type { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';
import { percentDecoded, segmentsOf } from '../../../urls/paths.js';
import { SiteError } from '../../../errors/site-error.js';
import { didYouMean } from '../../../errors/suggest.js';
import { readXml } from '../../../xml/read-xml.js';
import { placeOf, XmlElement, type XmlNode } from '../../../xml/xml-element.js';
import { rulesError } from './vocabulary.js';
import { idInRules } from './state-reading.js';

const XINCLUDE = /^http:\/\/www\.w3\.org\/200[13]\/XInclude$/;
const MAX_ELEMENTS = 20_000;
const MAX_DEPTH = 100;

interface Position {
  /** The paths of the files that led here, this one last. */
  readonly trail: readonly string[];
  /** The prefixes, with their colon, that stand for XInclude. */
  readonly prefixes: readonly string[];
  readonly depth: number;
}

/** Takes the place of an element that could not be expanded, so that its parent is not also reported as incomplete. */
export const UNREADABLE = new XmlElement('#unreadable');

const parse = (file: SiteFile): XmlElement => readXml(file.source());

/** Makes one tree of a rules file, its includes and its object templates. */
export class Expansion {
  /** Every path that was looked for, and what was there. */
  readonly files = new Map<string, SiteFile | undefined>();
  #count = 0;

  constructor(
    private readonly root: FileRoot,
    private readonly objectNames: readonly string[],
    private readonly collector: Collector,
  ) {}

  of(path: string, referrer: XmlElement, from: Omit<Position, 'prefixes'> = { trail: [], depth: 0 }): XmlElement {
    const file = this.#find(path);
    if (!file) throw this.#missing(path, referrer);
    const trail = [...from.trail, path];
    if (from.trail.some((earlier) => this.files.get(earlier) === file)) {
      throw new SiteError('rules-cycle', `the rules form a cycle: ${trail.join(' → ')}`, { place: placeOf(referrer) });
    }
    const top = file.derive(parse);
    const nodes = this.#expand(top, { trail, prefixes: ['xi:'], depth: from.depth });
    const element = nodes.find((node) => typeof node !== 'string');
    if (!element) throw rulesError(top, 'the file must give an element');
    return element;
  }

  #find(path: string): SiteFile | undefined {
    const file = this.root.find(path);
    this.files.set(path, file);
    return file;
  }

  #missing(path: string, referrer: XmlElement): SiteError {
    return new SiteError('rules-not-found', `the rules file "${path}" was not found`, {
      place: placeOf(referrer),
      hint: `Looked for ${this.root.nameOf(path)}. ${didYouMean(path, this.root.allPaths())}`.trim(),
    });
  }

  #expand(node: XmlNode, outer: Position): XmlNode[] {
    if (typeof node === 'string') return [node];
    // The limit has been reported once already.
    if (this.#count > MAX_ELEMENTS) return [UNREADABLE];
    return this.collector.attempt(() => this.#expandElement(node, outer)) ?? [UNREADABLE];
  }

  #expandElement(node: XmlElement, outer: Position): XmlNode[] {
    if (++this.#count > MAX_ELEMENTS || outer.depth > MAX_DEPTH)
      throw rulesError(node, `rules may have at most ${MAX_ELEMENTS} elements, ${MAX_DEPTH} deep`);
    const all = Object.entries(node.attributes);
    const declared = all.filter(([name, value]) => name.startsWith('xmlns') && XINCLUDE.test(value));
    const prefixes = [...outer.prefixes, ...declared.map(([name]) => `${name}:`.slice('xmlns:'.length))];
    const position = { trail: outer.trail, prefixes, depth: outer.depth + 1 };
    if (prefixes.some((prefix) => node.name === `${prefix}include`)) return this.#include(node, position);
    if (prefixes.some((prefix) => prefix && node.name.startsWith(prefix)))
      throw rulesError(node, `<${node.name}> is not known here`, 'XInclude has <include>, and <fallback> inside it.');
    const attributes = Object.fromEntries(all.filter((attribute) => !declared.includes(attribute)));
    const nodes = node.nodes.flatMap((child) => this.#expand(child, position));
    const element = new XmlElement(node.name, attributes, nodes, placeOf(node));
    // An object template may carry its own id.
    const isReference = node.name === 'Template' && node.attribute('id') && !this.#isOwnId(node, position);
    return [isReference ? this.#withTemplate(element, position) : element];
  }

  #isOwnId(template: XmlElement, { trail }: Position): boolean {
    const file = this.files.get(trail.at(-1) ?? '');
    return file?.derive(parse) === template && trail.at(-1) === `objects/${template.attribute('id')}.xml`;
  }

  #include(include: XmlElement, position: Position): XmlNode[] {
    const href = include.attribute('href');
    if (!href) throw rulesError(include, 'an include needs an "href"');
    if (include.attribute('xpointer') !== undefined) throw rulesError(include, '"xpointer" is not supported');
    const name = percentDecoded(href);
    const folder = name.startsWith('/') ? '' : posix.dirname(position.trail.at(-1) ?? '');
    const path = /^\w+:/.test(href) ? undefined : segmentsOf(`${folder}/${name}`)?.join('/');
    if (path === undefined) throw rulesError(include, `"${href}" leads out of the rules folder`);
    const file = this.#find(path);
    const fallback = include.getChildren().find((child) => /(^|:)fallback$/.test(child.name));
    if (!file && fallback) return fallback.nodes.flatMap((node) => this.#expand(node, position));
    return [file && include.attribute('parse') === 'text' ? file.source().text : this.of(path, include, position)];
  }

  /** Merges `<Template id>` with its file: the reference selects the objects, and the file lists the parts to publish. */
  #withTemplate(reference: XmlElement, position: Position): XmlElement {
    const path = `objects/${reference.attribute('id')}.xml`;
    const template = this.of(path, reference, position);
    if (template === UNREADABLE) return template;
    if (template.name !== 'Template') throw rulesError(template, 'the root of an object template must be <Template>');
    const choices = reference.getChildren();
    for (const choice of choices) {
      if (choice === UNREADABLE || template.getChild(choice.name) || template.nodes.includes(UNREADABLE)) continue;
      this.collector.report(rulesError(choice, `${path} has no <${choice.name}>`));
    }
    const nodes = template.nodes.flatMap((shape): XmlNode[] => {
      if (typeof shape === 'string' || choices.length === 0 || !this.objectNames.includes(shape.name)) return [shape];
      return reference.getChildren(shape.name).map((choice) => {
        const id = idInRules(choice);
        const attributes = { ...shape.attributes, ...choice.attributes, ...(id && { id }) };
        return new XmlElement(shape.name, attributes, shape.nodes, placeOf(choice));
      });
    });
    return new XmlElement('Template', { ...template.attributes, ...reference.attributes }, nodes, placeOf(reference));
  }
}
