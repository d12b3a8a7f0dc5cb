import { FAIL_FAST, type Collector } from '../../../errors/collector.js';
import { SiteError } from '../../../errors/site-error.js';
import type { SiteFile } from '../../../files/site-file.js';
import type { Locale } from '../../../locales/locale.js';
import { logProblem } from '../../../logging/log.js';
import { ComponentMessages } from '../lookup/component-messages.js';
import { findClassNear, findDefaultClass } from '../lookup/find-class.js';
import { findTemplate } from '../lookup/find-origin.js';
import { settingIn, type Namespace, type Origin } from '../lookup/namespace.js';
import { nothingToRender } from '../run/component-class.js';
import type {
  ComponentCatalog,
  Definition,
  FrameworkComponent,
  ComponentProperty,
  ComponentPlacement,
  RenderStep,
} from '../run/model.js';
import {
  BLANK_SPECIFICATION,
  readComponentSpecification,
  SPECIFICATION_READERS,
} from '../syntax/read-specification.js';
import type { ComponentSpecification, ParameterSpecification } from '../syntax/specification.js';
import { Assembly } from './assembly.js';
import { Asset, assetFrom, findPrivate, staticPathOf, TEMPLATE_ASSET } from './assets.js';
import { addMembers } from './members.js';

class LoadedDefinition implements Definition {
  readonly parameters = new Map<string, ParameterSpecification>();
  readonly reservedNames: ReadonlySet<string>;
  readonly members = new Map<string, ComponentProperty>();
  readonly initialized: ComponentProperty[] = [];
  readonly beans = new Map<string, ComponentProperty>();
  readonly assets = new Map<string, Asset>();
  readonly placements = new Map<string, ComponentPlacement>();
  readonly modules = new Set<SiteFile>();
  template: readonly RenderStep[] = [];
  hasTemplate = true;
  classFile: SiteFile | undefined;
  framework: FrameworkComponent | undefined;

  constructor(
    readonly catalog: ComponentCatalog,
    readonly name: string,
    readonly specification: ComponentSpecification,
    readonly messages: ComponentMessages,
    readonly origin: Origin | undefined,
  ) {
    for (const parameter of specification.parameters) {
      for (const spelling of [parameter.name, ...parameter.aliases]) this.parameters.set(spelling, parameter);
    }
    const reserved = [...this.parameters.keys(), ...specification.reservedNames];
    this.reservedNames = new Set(reserved.map((spelling) => spelling.toLowerCase()));
  }

  get namespace(): Namespace {
    return this.origin?.namespace ?? this.catalog.application;
  }

  get isBare(): boolean {
    return this.origin !== undefined && this.origin.specificationFile === undefined;
  }

  setting(key: string): string | undefined {
    return settingIn(this.specification.meta, key) ?? this.namespace.setting(key);
  }
}

/** Methods that Tapestry calls on a page and Pagewright does not, each with the one to write instead. */
const REPLACEMENTS: Readonly<Record<string, string>> = {
  validate: 'pageValidate',
  attach: 'pageAttached',
  detach: 'pageDetached',
  initialize: 'pageAttached',
  beginResponse: 'pageBeginRender',
  beginPageRender: 'pageBeginRender',
  endPageRender: 'pageEndRender',
  renderPage: 'renderComponent',
};

const DECLARATION = new RegExp(
  `(?<=(?:^|[{};])[ \\t]*(?:(?:public|protected|override|async) +)*)(${Object.keys(REPLACEMENTS).join('|')})\\([^()]*\\)[^;{}()]*\\{`,
  'gm',
);

/** Warns of methods that are missing or never called. Searches the source text, since `check` runs no site code. */
function classWarnings(definition: Definition, file: SiteFile, isPage: boolean, template: string): SiteError[] {
  const source = file.source();
  const warnings =
    definition.hasTemplate || /\b(renderComponent|extends)\b/.test(source.text) ? [] : [nothingToRender(definition)];
  if (!isPage) return warnings;
  const texts = [source.text, template, definition.origin?.specificationFile?.source().text].join('\n');
  for (const { 1: name = '', index } of source.text.matchAll(DECLARATION)) {
    // No warning if the site's own code calls the method, or names it as a listener.
    if (new RegExp(`(?:(?<!super)\\.|listener:|ognl:)${name}\\b`).test(texts)) continue;
    warnings.push(
      new SiteError('event-not-called', `${name}() is never called`, {
        place: { source, offset: index },
        hint: `If it is Tapestry's method, rename it to ${REPLACEMENTS[name]}.`,
      }),
    );
  }
  return warnings;
}

/** Tapestry's base classes, which a specification may name when it has no code. */
const BASE_CLASS = /^org\.apache\.tapestry\.(html\.BasePage|wml\.Deck|BaseComponent)$/;

function classOf(
  { specification, name }: Definition,
  origin: Origin,
  kind: 'page' | 'component',
): SiteFile | undefined {
  const { className, place } = specification;
  const sibling = findDefaultClass(origin, kind, name);
  if (className === undefined || BASE_CLASS.test(className)) return sibling;
  const file = findClassNear(className, origin) ?? sibling;
  if (file) return file;
  throw new SiteError('class-not-found', `the class "${className}" was not found`, {
    place,
    hint: `Write ${origin.root.nameOf(`${origin.stem}.ts`)}, with the class as its default export.`,
  });
}

function templateOf(definition: Definition, origin: Origin, locale: Locale, isOptional: boolean): SiteFile | undefined {
  const { specification, catalog } = definition;
  const asset = specification.assets.find(({ name }) => name === TEMPLATE_ASSET);
  const extension = definition.setting('template-extension') ?? 'html';
  const file = asset
    ? (findPrivate(asset.path.replace(/^context:/, ''), origin, locale) ??
      catalog.settings.staticFileAt(staticPathOf(asset.path, catalog, locale) ?? ''))
    : findTemplate(origin, definition.name, extension, locale);
  if (file || (isOptional && !asset)) return file;
  throw new SiteError('template-not-found', `${origin.file.name} has no template`, {
    place: asset?.place ?? specification.place,
    hint: `Looked for ${asset?.path ?? origin.root.nameOf(`${origin.stem}.${extension}`)}. Write it there.`,
  });
}

function specificationOf(
  { specificationFile: file }: Origin,
  kind: 'page' | 'component',
  collector: Collector,
): ComponentSpecification {
  if (!file) return BLANK_SPECIFICATION;
  // A specification that was read past its mistakes is incomplete, so it must not be cached with the file.
  return collector === FAIL_FAST
    ? file.derive(SPECIFICATION_READERS[kind])
    : readComponentSpecification(file.source(), kind, collector);
}

/** If `collector` goes on after a mistake, the definition is fit for checking but not for rendering. */
export function defineFrom(
  catalog: ComponentCatalog,
  origin: Origin,
  kind: 'page' | 'component',
  name: string,
  locale: Locale,
  collector = FAIL_FAST,
): Definition {
  const specification = specificationOf(origin, kind, collector);
  const messages = new ComponentMessages(catalog.settings, origin, locale);
  const definition = new LoadedDefinition(catalog, name, specification, messages, origin);
  definition.classFile = collector.attempt(() => classOf(definition, origin, kind));
  if (definition.classFile) definition.modules.add(definition.classFile);
  for (const asset of specification.assets) {
    if (asset.name === TEMPLATE_ASSET) continue;
    // A missing asset stays declared, so that its uses are not reported too.
    definition.assets.set(
      asset.name,
      collector.attempt(() => assetFrom(asset, origin, catalog, locale)) ?? new Asset(''),
    );
  }
  addMembers(definition, origin, collector);
  if (kind === 'page' && catalog.visitClass) definition.modules.add(catalog.visitClass);
  const { classFile } = definition;
  const file = templateOf(definition, origin, locale, kind === 'component' && classFile !== undefined);
  const template = file?.source(definition.setting('template-encoding')) ?? { name: origin.file.name, text: '' };
  definition.hasTemplate = file !== undefined;
  new Assembly(definition, locale, collector).assemble(template);
  for (const warning of classFile ? classWarnings(definition, classFile, kind === 'page', template.text) : []) {
    logProblem(catalog.settings.log, 'warn', warning);
  }
  return definition;
}

/** An empty page definition, to contain the components that Velocity calls. */
export function defineBlank(catalog: ComponentCatalog, name: string, locale: Locale): Definition {
  const messages = new ComponentMessages(catalog.settings, undefined, locale);
  return new LoadedDefinition(catalog, name, BLANK_SPECIFICATION, messages, undefined);
}

export function defineFramework(
  catalog: ComponentCatalog,
  type: string,
  framework: FrameworkComponent,
  locale: Locale,
): Definition {
  const place = { source: { name: type, text: '' }, offset: 0 };
  const parameters = [...framework.parameters, ...Object.keys(framework.ignoredParameters ?? {})].map((written) => {
    const [name = '', ...aliases] = written.replace('*', '').split('|');
    const unset = { isCached: false, isDeprecated: false, defaultValue: undefined, type: undefined };
    return { ...unset, name, aliases, place, property: name, isRequired: written.includes('*') };
  });
  const specification: ComponentSpecification = {
    ...BLANK_SPECIFICATION,
    parameters,
    allowsBody: framework.allowsBody ?? false,
    allowsInformals: framework.allowsInformals ?? false,
    reservedNames: framework.reservedNames ?? [],
  };
  const messages = new ComponentMessages(catalog.settings, undefined, locale);
  const definition = new LoadedDefinition(catalog, type, specification, messages, undefined);
  definition.framework = framework;
  for (const { name } of parameters) definition.members.set(name, { get: (component) => component.read(name) });
  for (const [name, get] of Object.entries(framework.properties ?? {})) definition.members.set(name, { get });
  return definition;
}
