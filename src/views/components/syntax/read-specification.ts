import { FAIL_FAST } from '../../../errors/collector.js';
import { locate } from '../../../errors/site-error.js';
import type { Source } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import type { SiteFile } from '../../../files/site-file.js';
import { coerce } from './coercion.js';
import { SpecificationElement } from './specification-element.js';
import type {
  AssetSpecification,
  BeanSpecification,
  ComponentSpecification,
  ContainedComponent,
  NamespaceSpecification,
  ParameterSpecification,
  PropertySpecification,
  BindingText,
} from './specification.js';

const expressionPrefix = (element: SpecificationElement): string => (element.isVersion3 ? 'ognl:' : '');

const termsOf = (list: string): string[] =>
  list
    .split(',')
    .map((term) => term.trim())
    .filter(Boolean);

function referenceOf(element: SpecificationElement): BindingText {
  if (element.tag === 'static-binding') return element.value('value', 'literal:');
  if (element.tag.includes('message')) return element.value('key', 'message:');
  return element.isVersion3 ? element.value('expression', 'ognl:') : element.value('value');
}

const referencesIn = (element: SpecificationElement, ...tags: string[]): ContainedComponent['bindings'] =>
  element.readChildren(tags, (child) => ({ ...child.named(), reference: referenceOf(child) }));

function readParameter(element: SpecificationElement): ParameterSpecification {
  const { name, place } = element.named();
  const isRequired = element.flag('required');
  const written = element.optional('default-value');
  if (isRequired && written !== undefined) {
    const message = `the parameter "${name}" is required, so it cannot have a default value`;
    throw element.createError('required-with-default', message, 'Remove one of "required" and "default-value".');
  }
  return {
    name,
    place,
    property: element.optional('property') ?? element.optional('property-name') ?? name,
    isRequired,
    isCached: element.flag('cache', element.text('direction').toLowerCase() !== 'auto'),
    isDeprecated: element.flag('deprecated'),
    aliases: termsOf(element.text('aliases')),
    defaultValue: written === undefined ? undefined : element.value('default-value', expressionPrefix(element)),
    type: element.optional('type'),
  };
}

function readProperty(element: SpecificationElement): PropertySpecification {
  return {
    ...element.named(),
    persist: element.flag('persistent') ? 'session' : element.optional('persist')?.toLowerCase(),
    initialValue: element.optionalValue('initial-value', expressionPrefix(element)),
    type: element.optional('type'),
  };
}

function readComponent(
  element: SpecificationElement,
  root: SpecificationElement,
  earlier: readonly ContainedComponent[],
): ContainedComponent | undefined {
  const originalId = element.optional('copy-of');
  if ((originalId === undefined) === (element.optional('type') === undefined)) {
    const message = `the component "${element.text('id')}" needs exactly one of "type" and "copy-of"`;
    throw element.createError('type-or-copy', message);
  }
  const original = earlier.find(({ name }) => name === originalId);
  if (originalId !== undefined && !original) {
    if (root.skippedNames.has(originalId)) return undefined;
    const ids = earlier.map(({ name }) => name);
    const hint = didYouMean(originalId, ids) || 'The original must be declared before its copy.';
    throw element.createError('unknown-original', `there is no earlier component "${originalId}" to copy`, hint);
  }
  const bindings = referencesIn(element, 'binding', 'static-binding', 'message-binding');
  const inherited = element.readChildren(['inherited-binding'], (child) => ({
    ...child.named(),
    parameterName: child.text('parameter-name'),
  }));
  const inFileOrder = [...bindings, ...inherited].sort((a, b) => a.place.offset - b.place.offset);
  const own = element.distinct('binding', inFileOrder);
  const merge = <Item extends (typeof own)[number]>(copied: readonly Item[] = [], written: readonly Item[]): Item[] => [
    ...copied.filter((item) => !own.some(({ name }) => name === item.name)),
    ...written.filter((item) => own.includes(item)),
  ];
  return {
    ...element.named('id'),
    type: original?.type ?? element.text('type'),
    typePlace: original?.typePlace ?? element.placeOf(),
    isIncomplete: element.hasSkippedChildren || original?.isIncomplete === true,
    property: element.optional('property'),
    inheritsInformals: element.flag('inherit-informal-parameters'),
    bindings: merge(original?.bindings, bindings),
    inheritedBindings: merge(original?.inheritedBindings, inherited),
  };
}

function readComponents(root: SpecificationElement): ContainedComponent[] {
  const earlier: ContainedComponent[] = [];
  return root.readChildren(['component'], (element) => {
    const component = readComponent(element, root, earlier);
    if (component) earlier.push(component);
    return component;
  });
}

function readBean(element: SpecificationElement): BeanSpecification {
  const [className = '', ...terms] = termsOf(element.text('class'));
  const place = element.placeOf('class');
  // A bare name switches a flag on, and `!name` switches it off.
  const inline = terms.map((term) => {
    const [name = '', ...value] = term.split('=');
    const text = value.length > 0 ? value.join('=').trim() : String(!name.startsWith('!'));
    return { name: name.replace(/^!/, '').trim(), place, reference: { text: `literal:${text}`, place } };
  });
  return {
    ...element.named(),
    className,
    lifecycle: (element.optional('lifecycle')?.toLowerCase() ?? 'request') as BeanSpecification['lifecycle'],
    property: element.optional('property'),
    settings: [...inline, ...referencesIn(element, 'set', 'set-property', 'set-message-property')],
  };
}

function assetPathOf(element: SpecificationElement): string {
  if (element.tag === 'context-asset') return `context:${element.text('path')}`;
  const path = element.optional('resource-path');
  if (path !== undefined) return path.startsWith('/') ? `classpath:${path}` : path;
  return element.optional('URL') ?? element.text('path');
}

function readAsset(element: SpecificationElement): AssetSpecification {
  const isExternal = element.tag === 'external-asset';
  return { ...element.named(), path: assetPathOf(element), isExternal, property: element.optional('property') };
}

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
