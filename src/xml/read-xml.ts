import { parseXml, XmlElement as ParsedElement, XmlError, XmlText } from '@rgrove/parse-xml';
import { decodeHTMLStrict } from 'entities/decode';
import { filesIn, type FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { SiteError } from '../errors/site-error.js';
import type { Place, Source } from '../errors/source.js';
import { ifReadable } from '../errors/collector.js';
import { malformedXml, MARKUP } from './malformed.js';
import { XmlElement, type XmlNode } from './xml-element.js';

export interface XmlOptions {
  /** Applied to every text and attribute value. */
  expand?: (value: string, place: Place) => string;
}

const MAX_DEPTH = 200;

/** Blanks the XML declaration, which decoding has already used, so that white space before it is not an error. */
const withoutDeclaration = (text: string): string =>
  text.replace(/^\s*<\?xml\s[^>]*\?>/, (declaration) => ' '.repeat(declaration.length));

/** Replaces no-break spaces inside tags and around the root, which XML copied from a web page often has. */
function withPlainSpaces(text: string): string {
  if (!text.includes('\u00a0')) return text;
  const inTag = (tag: string): string =>
    tag.replace(/("[^"]*"|'[^']*')|\u00a0/g, (_, quoted?: string) => quoted ?? ' ');
  const start = text.trimStart().padStart(text.length);
  return start.trimEnd().replace(MARKUP, (markup, tag?: string) => (tag ? inTag(tag) : markup));
}

/** Knows HTML's entities, and plain ones from the DOCTYPE. Nothing is fetched, and nothing expands twice. */
function entityResolver(text: string): (entity: string) => string | undefined {
  let declared: Map<string, string> | undefined;
  return (entity) => {
    declared ??= new Map(
      [...text.matchAll(/<!ENTITY\s+(\S+)\s+(["'])([^<]{0,1000}?)\2/g)].map(([, name, , value = '']) => [
        `&${name};`,
        decodeHTMLStrict(value),
      ]),
    );
    const decoded = declared.get(entity) ?? decodeHTMLStrict(entity);
    return decoded === entity ? undefined : decoded;
  };
}

function tooDeep(place: Place): SiteError {
  return new SiteError('xml-too-deep', `elements are nested more than ${MAX_DEPTH} deep`, { place });
}

function parse(source: Source): ParsedElement | null {
  try {
    const resolveUndefinedEntity = entityResolver(source.text);
    return parseXml(withPlainSpaces(withoutDeclaration(source.text)), { includeOffsets: true, resolveUndefinedEntity })
      .root;
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep({ source, offset: 0 });
    if (!(error instanceof XmlError)) throw error;
    // The parser counts code points; places count UTF-16 units.
    const offset = [...source.text].slice(0, error.pos).join('').length;
    throw malformedXml(error.message.replace(/ \(line \d+[^]*$/, ''), { source, offset });
  }
}

/** The one XML reader. The `jpublish:` prefix is dropped from element names, whether or not it was declared. */
export function readXml(source: Source, { expand = (value) => value }: XmlOptions = {}): XmlElement {
  const convert = (parsed: ParsedElement, depth: number): XmlElement => {
    const place = { source, offset: parsed.start };
    if (depth > MAX_DEPTH) throw tooDeep(place);
    const nodes = parsed.children.flatMap((child): XmlNode[] => {
      if (child instanceof ParsedElement) return [convert(child, depth + 1)];
      return child instanceof XmlText ? [expand(child.text, { source, offset: child.start })] : [];
    });
    const attributes = Object.entries(parsed.attributes).map(([name, value]) => [name, expand(value, place)] as const);
    return new XmlElement(parsed.name.replace(/^jpublish:/, ''), Object.fromEntries(attributes), nodes, place);
  };
  const root = parse(source);
  if (!root) throw new SiteError('malformed-xml', 'the XML has no root element', { place: { source, offset: 0 } });
  return convert(root, 1);
}

const xmlIfReadable = (file: SiteFile): XmlElement | undefined => ifReadable(() => readXml(file.peek()));

/** The XML files under a root, by path, less those with mistakes, which their own readers report. */
export function readableXmlIn(root: FileRoot): [path: string, element: XmlElement][] {
  return filesIn(root, /\.xml$/).flatMap(([path, file]): [string, XmlElement][] => {
    const element = file.derive(xmlIfReadable);
    return element ? [[path, element]] : [];
  });
}
