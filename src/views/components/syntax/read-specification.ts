import { FAIL_FAST } from '../../../errors/collector.js';
import type { SiteFile } from '../../../files/site-file.js';
import { locate } from '../../../errors/site-error.js';
import type { Source } from '../../../errors/source.js';
import { coerce } from './coercion.js';
import { readAsset, readBean, readComponents, readParameter, readProperty } from './read-members.js';
import type { ComponentSpecification, NamespaceSpecification } from './specification.js';
import { SpecificationElement } from './specification-element.js';

/** The specification of a page or a component that is only a template. */
export const BLANK_SPECIFICATION: ComponentSpecification = {
  className: undefined,
  allowsBody: true,
  allowsInformals: true,
  isDeprecated: false,
  parameters: [],
  reservedNames: [],
  components: [],
  properties: [],
  beans: [],
  assets: [],
  injections: [],
  meta: new Map(),
  place: undefined,
  skippedNames: new Set(),
};

export function readComponentSpecification(
  source: Source,
  kind: 'component' | 'page',
  collector = FAIL_FAST,
): ComponentSpecification {
  const root = SpecificationElement.rootOf(source, () => kind, collector);
  const parameters = root.readChildren(['parameter'], readParameter);
  const properties = root.readChildren([root.isVersion3 ? 'property-specification' : 'property'], readProperty);
  const assets = root.readChildren(['asset', 'context-asset', 'private-asset', 'external-asset'], readAsset);
  const injections = root.readChildren(['inject'], (element) => ({
    ...element.named('property'),
    type: element.optional('type')?.toLowerCase() ?? 'object',
    object: element.text('object'),
  }));
  root.distinct(
    'parameter',
    parameters.flatMap(({ name, aliases, place }) => [name, ...aliases].map((each) => ({ name: each, place }))),
  );
  const members = new Set(root.distinct('property', [...properties, ...injections]));
  return {
    className: root.optional('class'),
    allowsBody: root.flag('allow-body', true),
    allowsInformals: root.flag('allow-informal-parameters', true),
    isDeprecated: root.flag('deprecated'),
    parameters,
    reservedNames: root.readChildren(['reserved-parameter'], (element) => element.text('name')),
    components: root.distinct('component', readComponents(root)),
    properties: properties.filter((property) => members.has(property)),
    beans: root.distinct('bean', root.readChildren(['bean'], readBean)),
    assets: root.distinct('asset', assets),
    injections: injections.filter((injection) => members.has(injection)),
    meta: root.meta,
    place: root.placeOf(),
    skippedNames: root.skippedNames,
  };
}

function readService(element: SpecificationElement): NamespaceSpecification['services'][number] {
  const [module, other] = [element.optional('module'), element.optional('class')].filter(Boolean);
  if (module === undefined || other !== undefined) {
    throw element.createError('class-or-module', '<service> needs exactly one of "class" and "module"');
  }
  return { ...element.named(), module };
}

function readSetting(element: SpecificationElement): [string, unknown] {
  const { text, place } = element.value('value');
  try {
    return [element.text(element.isVersion3 ? 'property-name' : 'property'), coerce(text, element.text('type'))];
  } catch (error) {
    throw locate(error, place);
  }
}

export function readNamespaceSpecification(source: Source, collector = FAIL_FAST): NamespaceSpecification {
  const root = SpecificationElement.rootOf(
    source,
    (rootName) => {
      if (source.name.endsWith('.library')) return 'library';
      return source.name.endsWith('.application') || rootName === 'application' ? 'application' : 'library';
    },
    collector,
  );
  const entries = (tag: string, attribute: string): NamespaceSpecification['pages'] =>
    root.distinct(
      tag,
      root.readChildren([tag], (element) => ({
        ...element.named(attribute),
        path: element.text('specification-path'),
      })),
    );
  root.readChildren(['library'], (element) => {
    const id = element.text('id');
    if (id !== 'framework' && id !== 'application') return id;
    throw element.createError('reserved-library-id', `the library id "${id}" is reserved`);
  });
  const extensions = root.readChildren(['extension'], (element) => ({
    ...element.named(),
    className: element.text('class'),
    settings: new Map(element.readChildren(['configure'], readSetting)),
  }));
  return {
    pages: entries('page', 'name'),
    componentTypes: entries('component-type', 'type'),
    libraries: entries('library', 'id'),
    services: root.distinct('service', root.readChildren(['service'], readService)),
    extensions: root.distinct('extension', extensions),
    meta: root.meta,
  };
}

export const SPECIFICATION_READERS = {
  page: (file: SiteFile): ComponentSpecification => readComponentSpecification(file.source(), 'page'),
  component: (file: SiteFile): ComponentSpecification => readComponentSpecification(file.source(), 'component'),
};
