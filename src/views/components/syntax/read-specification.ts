import { locate } from '../../../core/site-error.js';
import type { Source } from '../../../core/source.js';
import { coerce } from './coercion.js';
import { readAsset, readBean, readComponents, readParameter, readProperty } from './read-members.js';
import type { ComponentSpecification, NamespaceSpecification } from './specification.js';
import { distinct, SpecificationElement } from './specification-element.js';

/** What a page or a component has when it is only a template. */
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
};

export function readComponentSpecification(source: Source, kind: 'component' | 'page'): ComponentSpecification {
  const root = SpecificationElement.rootOf(source, () => kind);
  const parameters = root.children('parameter').map(readParameter);
  const properties = root.children(root.isOld ? 'property-specification' : 'property').map(readProperty);
  const assets = root.children('asset', 'context-asset', 'private-asset', 'external-asset').map(readAsset);
  const injections = root.children('inject').map((element) => ({
    ...element.named('property'),
    type: element.optional('type')?.toLowerCase() ?? 'object',
    object: element.text('object'),
  }));
  distinct(
    'parameter',
    parameters.flatMap(({ name, aliases, place }) => [name, ...aliases].map((each) => ({ name: each, place }))),
  );
  distinct('property', [...properties, ...injections]);
  return {
    className: root.optional('class'),
    allowsBody: root.flag('allow-body', true),
    allowsInformals: root.flag('allow-informal-parameters', true),
    isDeprecated: root.flag('deprecated'),
    parameters,
    reservedNames: root.children('reserved-parameter').map((element) => element.text('name')),
    components: distinct('component', readComponents(root)),
    properties,
    beans: distinct('bean', root.children('bean').map(readBean)),
    assets: distinct('asset', assets),
    injections,
    meta: root.meta,
    place: root.placeOf(),
  };
}

function readService(element: SpecificationElement): NamespaceSpecification['services'][number] {
  const [module, other] = [element.optional('module'), element.optional('class')].filter(Boolean);
  if (module === undefined || other !== undefined) {
    throw element.fault('class-or-module', '<service> needs exactly one of "class" and "module"');
  }
  return { ...element.named(), module };
}

function readSetting(element: SpecificationElement): [string, unknown] {
  const { text, place } = element.value('value');
  try {
    return [element.text(element.isOld ? 'property-name' : 'property'), coerce(text, element.text('type'))];
  } catch (error) {
    throw locate(error, place);
  }
}

export function readNamespaceSpecification(source: Source): NamespaceSpecification {
  const root = SpecificationElement.rootOf(source, (rootName) => {
    if (source.name.endsWith('.library')) return 'library';
    return source.name.endsWith('.application') || rootName === 'application' ? 'application' : 'library';
  });
  const entries = (tag: string, attribute: string): NamespaceSpecification['pages'] =>
    distinct(
      tag,
      root.children(tag).map((element) => ({ ...element.named(attribute), path: element.text('specification-path') })),
    );
  const reserved = root.children('library').find((element) => /^(?:framework|application)$/.test(element.text('id')));
  if (reserved) throw reserved.fault('reserved-library-id', `the library id "${reserved.text('id')}" is reserved`);
  const extensions = root.children('extension').map((element) => ({
    ...element.named(),
    className: element.text('class'),
    settings: new Map(element.children('configure').map(readSetting)),
  }));
  return {
    pages: entries('page', 'name'),
    componentTypes: entries('component-type', 'type'),
    libraries: entries('library', 'id'),
    services: distinct('service', root.children('service').map(readService)),
    extensions: distinct('extension', extensions),
    meta: root.meta,
  };
}
