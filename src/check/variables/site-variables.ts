import { isSupportedModule } from '../../config/java-settings.js';
import { isQuery } from '../../content/page/content-query.js';
import { defaultRepository } from '../../content/repositories.js';
import type { ShortcodeInput } from '../../content/shortcodes/body.js';
import { variablesOf } from '../../content/shortcodes/shortcodes.js';
import { filesIn } from '../../files/file-root.js';
import type { SiteFile } from '../../files/site-file.js';
import { parameterNamesIn } from '../../pages/dynamic-pages.js';
import { definitionFrom, propertiesOf, type PageDefinition } from '../../pages/page-definition.js';
import { componentServicesIn } from '../../services/jpublish-components.js';
import { withoutSuffix } from '../../urls/paths.js';
import type { FormFields } from '../../views/view-check.js';
import { readXml } from '../../xml/read-xml.js';
import { byName, placeOf, type XmlElement } from '../../xml/xml-element.js';
import { once } from '../../lazy/once.js';
import { ifReadable } from '../../errors/collector.js';
import { parametersOf } from '../../urls/route-pattern.js';
import { routeAt, type CheckContext } from '../check-context.js';
import { isCallable } from '../module-facts.js';
import { ANYTHING, anythingNamed, memberOf, mergeMembers, TEXT_SHAPE, UNKNOWN } from '../shapes/shape.js';
import type { Member, Members, Shapes } from '../shapes/shape.js';
import { joinScopes, type ShapeScope, type TemplateInputs } from '../shapes/scope.js';
import { EntryGroup, RepositoryEntries } from './entries.js';
import { pageShape, paramsShape, ProvidedShapes } from './provided.js';
import { SiteModules } from './site-modules.js';
import { SiteNames } from './site-names.js';

export interface SitePage {
  readonly file: SiteFile;
  /** Its path without a suffix, such as `/boats/[id]`. */
  readonly stem: string;
  readonly definition: PageDefinition;
}

const ERROR: Shapes = [
  {
    kind: 'map',
    members: new Map(Object.entries({ status: memberOf([{ kind: 'number' }]), message: memberOf(TEXT_SHAPE) })),
  },
];

const propertiesIn = (element: XmlElement): Members =>
  anythingNamed([...propertiesOf(element).keys()].map((key) => key.replace(/@\w+$/, '')));

/** Works out what each page gives to its templates. */
export class SiteVariables implements TemplateInputs {
  readonly names: SiteNames;
  readonly modules: SiteModules;
  readonly sitePages: SitePage[] = [];
  readonly pages: TemplateInputs['pages'];
  readonly #provided: ProvidedShapes;
  readonly #anyEntry: EntryGroup;
  /** The XML files beside entries, which give a page actions and properties when it pulls them. */
  readonly #contentConfigs: XmlElement[];
  readonly #scopes: ShapeScope[] = [];
  #hasBrokenPage = false;

  private constructor(
    private readonly context: CheckContext,
    readonly repositories: ReadonlyMap<string, RepositoryEntries>,
    forms: FormFields,
  ) {
    const all = [...repositories.values()];
    const documents = all.flatMap((entries) => entries.documents);
    // Pages take their own entries from folders and from the first repository.
    this.#anyEntry = new EntryGroup(
      documents,
      all.every((entries, index) => entries.isAll || (index > 0 && !entries.repository.files)),
    );
    this.names = new SiteNames(context, forms);
    const fromAction = new EntryGroup(documents, false);
    this.modules = new SiteModules(context, (shape) => fromAction.refineTyped(shape));
    this.#provided = new ProvidedShapes(this.names, repositories);
    this.#contentConfigs = all.flatMap(({ repository: { files } }) =>
      [...(files?.versions().keys() ?? [])].flatMap((path) => {
        const file = files?.configFileOf(path);
        return (file && ifReadable(() => readXml(file.source()))) ?? [];
      }),
    );
    this.#readPages();
    this.pages = this.sitePages.flatMap((page) => this.#templatesOf(page));
  }

  static async of(context: CheckContext, forms: FormFields): Promise<SiteVariables> {
    const repositories = new Map<string, RepositoryEntries>();
    for (const [name, repository] of context.container.repositories) {
      const documents = repository.files ? await repository.documents().catch(() => []) : [];
      repositories.set(name, new RepositoryEntries(repository, documents));
    }
    return new SiteVariables(context, repositories, forms);
  }

  get addedProperties(): ReadonlySet<string> {
    return this.modules.addedProperties;
  }

  get choosesTemplates(): boolean {
    const isChosenByEntry = this.sitePages.some(({ definition }) => definition.templateKey);
    return this.modules.choosesTemplates || isChosenByEntry || this.#hasBrokenPage;
  }

  isInModules(word: string): boolean {
    return this.modules.words.has(word);
  }

  scopeOf(file: string): ShapeScope {
    const { root } = this.context.container.templateView.templates;
    if (file.startsWith(root.nameOf('shortcodes/'))) return this.#inShortcode();
    return file.startsWith(root.nameOf('')) ? this.#inLooseTemplate() : this.#anywhere();
  }

  /** The parameters of a page's path, and of the routes that may lead to it. */
  paramsOf({ file, stem }: SitePage): Members {
    const own = parameterNamesIn(stem).map((name) => [name, memberOf(TEXT_SHAPE, file.start())] as const);
    return new Map([...this.#routeParams(), ...own]);
  }

  entriesOf(element: XmlElement): RepositoryEntries | undefined {
    const name = element.attribute('repository');
    return name ? this.repositories.get(name) : this.#defaultEntries;
  }

  get #defaultEntries(): RepositoryEntries | undefined {
    return this.repositories.get(defaultRepository(this.context.container.repositories).name);
  }

  #readPages(): void {
    const { pages } = this.context.container.routes.settings;
    for (const [path, file] of filesIn(pages.root, /\.xml$/)) {
      const definition =
        ifReadable(() => pages.definitionOf(file)) ?? ifReadable(() => definitionFrom(readXml(file.source())));
      if (!definition) this.#hasBrokenPage = true;
      else if (definition.element.name.endsWith('page'))
        this.sitePages.push({ file, stem: `/${withoutSuffix(path)}`, definition });
    }
  }

  #templatesOf(page: SitePage): TemplateInputs['pages'] {
    const { views, templateView, routes } = this.context.container;
    const { templates } = templateView;
    const name = page.definition.template ?? routes.settings.defaultTemplate;
    const isShown = ifReadable(() => views.forPage(page.definition)) === templateView;
    const types = (isShown && ifReadable(() => templates.typesOf(name))) || [];
    const scope = this.#scopeOf(page, types, ifReadable(() => templates.actionsOf(name)) ?? []);
    this.#scopes.push(scope);
    const files = types.flatMap((type) =>
      routes.settings.locales.all.map((locale) => locale.first(`${name}.${type}`, (path) => templates.root.find(path))),
    );
    return [...new Set(files)].flatMap((file) => (file ? { template: file.name, scope } : []));
  }

  #scopeOf(page: SitePage, types: string[], templateActions: readonly XmlElement[]): ShapeScope {
    const { definition, stem } = page;
    const { pages } = this.context.container.routes.settings;
    const isOwn = pages.ownMatch(`${stem}.html`) !== undefined && this.#pageRoutes().length === 0;
    const pathActions = isOwn
      ? types.flatMap((type) => ifReadable(() => routeAt(this.context, `${stem}.${type}`).pathActions) ?? [])
      : this.#config.getChildren('path-action');
    const actions = joinScopes([
      this.#onEveryPage(),
      this.#calling([...definition.actions, ...templateActions, ...pathActions]),
      this.#calling(definition.forms, 'action'),
    ]);
    const properties = new Map([...this.#sharedProperties(), ...propertiesIn(definition.element)]);
    const entries =
      (isOwn && definition.contents.size === 0 && this.#defaultEntries?.at(`${stem}.html`)) || this.#anyEntry;
    const forms = definition.forms.map((form) => form.attribute('name') ?? '');
    const own = new Map<string, Member>([
      ['page', { shapes: once(() => [pageShape(properties, entries, this.#knowsProperties(actions))]) }],
      ['params', memberOf([paramsShape(this.paramsOf(page))])],
    ]);
    if (forms.length > 0 && !this.modules.processesForms)
      own.set('form', { shapes: () => [this.#provided.form(forms)] });
    if (/^\/(404|500)$/.test(stem)) own.set('error', memberOf(ERROR));
    for (const [name, element] of definition.services) own.set(name, this.modules.service(element));
    for (const [name, element] of definition.contents) own.set(name, this.#declared(element));
    return this.#withActions(own, actions);
  }

  /** What an action puts wins over all else, but it may not run. */
  #withActions(own: Members, actions: ShapeScope): ShapeScope {
    const given = new Map([...this.#siteWide(), ...own]);
    const shadowed = new Map([...given].filter(([name]) => actions.variables.has(name)));
    return { ...actions, variables: new Map([...given, ...mergeMembers([actions.variables, shadowed])]) };
  }

  #declared(element: XmlElement): Member {
    const entries = this.entriesOf(element);
    const shapes = (): Shapes => {
      if (!isQuery(element)) return TEXT_SHAPE;
      return entries ? [entries.under(element.attribute('under')).results()] : UNKNOWN;
    };
    return { shapes, definedAt: () => placeOf(element) };
  }

  get #config(): XmlElement {
    return this.context.environment.config.element;
  }

  #knowsProperties({ isComplete }: ShapeScope): boolean {
    return isComplete && this.modules.namesItsProperties;
  }

  #calling(calls: readonly XmlElement[], attribute = 'name'): ShapeScope {
    return joinScopes(
      calls.flatMap((call) => call.attribute(attribute) ?? []).map((name) => this.modules.action(name)),
    );
  }

  readonly #pageRoutes = once(() =>
    this.context.container.routes.settings.table.routes.filter(({ page, rest }) => page ?? rest),
  );

  readonly #routeParams = once((): Members => {
    const params = this.#pageRoutes().flatMap(({ pattern, element }) =>
      parametersOf(pattern).map(({ name }) => [name, memberOf(TEXT_SHAPE, placeOf(element))] as const),
    );
    return new Map(params);
  });

  readonly #sharedProperties = once(() => {
    const byModules = [...this.addedProperties].flatMap((key) => /^page\.(.*)/.exec(key)?.[1] ?? []);
    return mergeMembers([anythingNamed(byModules), ...this.#contentConfigs.map(propertiesIn)]);
  });

  /** The provided objects, repositories and services. */
  readonly #siteWide = once((): Members => {
    const { exchangeSettings } = this.context.container;
    const typed = this.#provided.variables();
    const elements = byName(this.#config.getChildren('repository'));
    const services = byName([...componentServicesIn(this.#config), ...this.#config.getChildren('service')]);
    const variables = new Map(exchangeSettings.providedNames.map((name) => [name, typed.get(name) ?? ANYTHING]));
    for (const [name, { shape }] of this.repositories) {
      const element = elements.get(name);
      variables.set(name, { shapes: () => [shape()], definedAt: () => element && placeOf(element) });
    }
    for (const [name, element] of services) variables.set(name, this.modules.service(element));
    return variables;
  });

  /** From the actions that may run whichever page is asked for. */
  readonly #onEveryPage = once((): ShapeScope => {
    const { parameterActions } = this.context.container;
    const callable = parameterActions ? [...this.modules.trees].filter(([, tree]) => isCallable(tree)) : [];
    const routes = this.#pageRoutes().map(({ element }) => element);
    const hasRest = this.#pageRoutes().some(({ rest }) => rest);
    const hasJavaModule = this.#config.getChildren('module').some((module) => !isSupportedModule(module));
    return joinScopes([
      this.#calling(['global-action', 'pre-evaluation-action'].flatMap((name) => this.#config.getChildren(name))),
      this.#calling(this.#contentConfigs.flatMap((config) => config.getChildren('content-action'))),
      this.#calling(routes, 'action'),
      ...callable.map(([file]) => this.modules.actionIn(file)),
      { variables: hasRest ? this.#routeParams() : new Map(), isComplete: !hasJavaModule },
    ]);
  });

  readonly #anywhere = once((): ShapeScope => {
    const pages = joinScopes([this.#onEveryPage(), ...this.#scopes]);
    const properties = mergeMembers(this.sitePages.map(({ definition }) => propertiesIn(definition.element)));
    const page = pageShape(
      new Map([...this.#sharedProperties(), ...properties]),
      this.#anyEntry,
      this.#knowsProperties(pages),
    );
    const params = paramsShape(mergeMembers([this.#routeParams(), ...this.sitePages.map((one) => this.paramsOf(one))]));
    const variables = new Map([...this.#siteWide(), ...pages.variables]);
    variables.set('page', memberOf([page])).set('params', memberOf([params]));
    return { variables, isComplete: pages.isComplete && !this.#hasBrokenPage && !this.modules.hasUnread };
  });

  /** A template that no page names may be a mail's, with variables of its own. */
  readonly #inLooseTemplate = once((): ShapeScope => {
    const { variables, isComplete } = this.#anywhere();
    const { mailKeys } = this.modules;
    const fromMail = [...anythingNamed(mailKeys)].filter(([name]) => !this.repositories.has(name));
    return { variables: new Map([...variables, ...fromMail]), isComplete: isComplete && mailKeys.size === 0 };
  });

  readonly #inShortcode = once((): ShapeScope => {
    const { variables, isComplete } = this.#anywhere();
    const own = anythingNamed(variablesOf({} as ShortcodeInput, null).keys());
    const entry = memberOf([this.#anyEntry.entry()]);
    return { variables: new Map([...variables, ...own, ['entry', entry]]), isComplete };
  });
}
