import type { SiteFile } from '../files/site-file.js';
import { readXml } from '../xml/read-xml.js';
import { byName, XmlElement } from '../xml/xml-element.js';
import { pageVocabulary } from './page-rules.js';

/** Values by `name`, or by `name` and locale as in `motto@de_ch`. */
export type Properties = ReadonlyMap<string, unknown>;

export interface PageDefinition {
  readonly element: XmlElement;
  readonly template: string | undefined;
  /** The front-matter key that may name another template. */
  readonly templateKey: string | undefined;
  readonly properties: Properties;
  readonly actions: readonly XmlElement[];
  /** The `<content>` elements, by the variable that each one makes. */
  readonly contents: ReadonlyMap<string, XmlElement>;
  /** If present, the XML publishing view renders the page. */
  readonly rules: XmlElement | null;
  readonly cache: XmlElement | null;
  readonly forms: readonly XmlElement[];
  readonly services: ReadonlyMap<string, XmlElement>;
}

export const propertyKey = (name: string, locale?: string): string =>
  locale ? `${name}@${locale.replaceAll('-', '_').toLowerCase()}` : name;

export function propertiesOf(element: XmlElement): Map<string, unknown> {
  return new Map(
    element
      .getChildren('property')
      .map((property) => [
        propertyKey(property.attribute('name') ?? '', property.attribute('locale')),
        property.attributes.value ?? property.text,
      ]),
  );
}

export function definitionFrom(element: XmlElement): PageDefinition {
  const properties = propertiesOf(element);
  const title = element.getChild('title');
  if (title && !properties.has('title')) properties.set('title', title.text);
  return {
    element,
    template: element.childText('template') || undefined,
    templateKey: element.getChild('template')?.attribute('from'),
    properties,
    actions: element.getChildren('page-action'),
    contents: byName(element.getChildren('content')),
    rules: element.getChild('rules'),
    cache: element.getChild('cache'),
    forms: element.getChildren('form'),
    services: byName(element.getChildren('service')),
  };
}

/** For a path that no definition answers, so that actions always have a `page`. */
export const BLANK_DEFINITION = definitionFrom(new XmlElement('page'));

export function readDefinition(file: SiteFile, encoding: string | undefined): PageDefinition {
  return definitionFrom(pageVocabulary.check(readXml(file.source(encoding))));
}
