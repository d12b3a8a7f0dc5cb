import type { Place } from '../../../errors/source.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { SiteFile } from '../../../files/site-file.js';
import type { Locale } from '../../../locales/locale.js';
import type { ModuleExports } from '../../../modules/module-loader.js';
import type { Markup } from '../../escaping/markup.js';
import type { MaybePromise, Pending } from '../../maybe-promise.js';
import type { ComponentMessages } from '../lookup/component-messages.js';
import type { Namespace, Origin } from '../lookup/namespace.js';
import type { FoundPage } from '../lookup/page-finder.js';
import type { ComponentSettings } from '../lookup/settings.js';
import type { Piece } from '../syntax/ognl/compile.js';
import type { Root } from '../syntax/ognl/expression.js';
import type { ComponentSpecification, ParameterSpecification } from '../syntax/specification.js';
import type { Writer } from './writer.js';

/** Values by name. Compiled code reads an object's property several times faster than a Map's entry. */
export type ByName<Value = unknown> = Record<string | symbol, Value | undefined>;

/** V8 keeps an object with no prototype at all as a slow dictionary. */
const NOTHING = Object.create(null) as object;

export const newTable = <Value>(): ByName<Value> => Object.create(NOTHING) as ByName<Value>;

/*
 * The component model. These types are mutually recursive: a definition holds steps, and a step takes a component,
 * which has a definition. Declaring them together lets their implementations avoid importing each other.
 */

/** A piece of a compiled template. `owner` is the component that the template belongs to. */
export type RenderStep = Markup | ((owner: Component) => Pending);

/** The source of a parameter's value. `owner` is the component whose template or specification declares it. */
export interface Binding {
  /** May return a promise. */
  read(owner: Component): unknown;
  /** May return a promise. Absent if the binding is read-only. */
  write?(owner: Component, value: unknown): unknown;
  /** The operands of a string concatenation, and the component that they were read from. */
  readonly readPieces?: (owner: Component) => MaybePromise<{ owner: Component; pieces: readonly Piece[] }>;
  /** The text of a literal binding. */
  readonly literal?: string;
  /** The value is a constant from the site's files, so it cannot contain visitor input. */
  readonly isTrusted?: boolean;
}

/** Creates the binding for one prefix, such as `ognl:`. `text` is what follows the prefix. */
export type BindingFactory = (text: string, place: Place, owner: Definition) => Binding;

/** The bindings of one component's parameters. */
export interface ParameterBindings {
  /** Keyed by the parameter's declared name, never by an alias. */
  readonly formal: ReadonlyMap<string, Binding>;
  readonly informals: ReadonlyMap<string, Binding>;
  /** The steps that write the informal parameters as attributes of the open tag. */
  readonly attributeSteps: readonly RenderStep[];
  named(name: string): Binding | undefined;
}

/** A property that a component's expressions and its class can use. Both methods may return a promise. */
export interface ComponentProperty {
  get(component: Component): unknown;
  set?(component: Component, value: unknown): unknown;
}

/** A component type or a page, in one locale. It holds no request state, so all requests share it. */
export interface Definition {
  readonly catalog: ComponentCatalog;
  readonly name: string;
  readonly specification: ComponentSpecification;
  readonly messages: ComponentMessages;
  /** Undefined for framework components. */
  readonly origin: Origin | undefined;
  readonly namespace: Namespace;
  /** A template with no specification. Its attributes and loop variables need no declaration. */
  readonly isBare: boolean;
  /** Keyed by name and by alias. */
  readonly parameters: ReadonlyMap<string, ParameterSpecification>;
  /** In lower case. */
  readonly reservedNames: ReadonlySet<string>;
  readonly members: Map<string, ComponentProperty>;
  /** The members that get their value before the component renders. */
  readonly initialized: ComponentProperty[];
  readonly beans: Map<string, ComponentProperty>;
  readonly assets: Map<string, { readonly url: string }>;
  /** The components that it contains, by id. */
  readonly placements: Map<string, ComponentPlacement>;
  /** The class and bean modules of this definition and of all that it contains. */
  readonly modules: Set<SiteFile>;
  template: readonly RenderStep[];
  /** False for a component that only its class renders. */
  hasTemplate: boolean;
  classFile: SiteFile | undefined;
  framework: FrameworkComponent | undefined;
  setting(key: string): string | undefined;
}

/** One use of a component in a container: its id, its body, and its bindings from specification and template. */
export interface ComponentPlacement {
  readonly id: string;
  /** Its position among its container's components. */
  readonly index: number;
  readonly definition: Definition;
  readonly place: Place | undefined;
  readonly body: readonly RenderStep[];
  /** The body wrapped in the element that the `element` parameter names, if that is known at load time. */
  readonly bodyInElement: readonly RenderStep[] | undefined;
  /** The name of its tag in the template; undefined if the template does not use it. */
  readonly tagName: string | undefined;
  /** Its own bindings, plus those that it inherits from a container whose bindings are `outer`. */
  bindingsWithin(outer: ParameterBindings): ParameterBindings;
  /** Whether the template or the specification binds this formal parameter. */
  isBound(name: string): boolean;
}

/** A use of a framework component that inherits no bindings from its container. */
export interface ComponentUse {
  readonly formal: ReadonlyMap<string, Binding>;
  readonly place: Place | undefined;
  /** Undefined if the element's name is computed. */
  readonly bodyInElement: readonly RenderStep[] | undefined;
  /** The general path, which creates a `Component` and renders it. */
  readonly render: (owner: Component) => Pending;
}

/** A built-in component. It has no template, and reads its parameters on demand. */
export interface FrameworkComponent {
  /** `*` marks a required parameter and `|` an alias, as in `value|selected*`. */
  readonly parameters: readonly string[];
  /** Parameters of Tapestry's that are accepted and never read, each with what `check` advises. */
  readonly ignoredParameters?: Readonly<Record<string, string>>;
  readonly allowsBody?: boolean;
  readonly allowsInformals?: boolean;
  /** If the `element` parameter is unbound, it writes the tag that it has in the template. */
  readonly usesTemplateTag?: boolean;
  readonly reservedNames?: readonly string[];
  /** Properties of `components.ID`. They override parameters of the same name. */
  readonly properties?: Readonly<Record<string, (component: Component) => unknown>>;
  readonly methods?: Readonly<Record<string, (component: Component, ...args: unknown[]) => unknown>>;
  /** A fast path: precompiled steps that are equivalent to `render`, if this use allows them. */
  shortcut?(use: ComponentUse): readonly RenderStep[] | undefined;
  /** Also called during a rewind. */
  render(component: Component): Pending;
}

/** The site's pages, components and libraries. It is replaced when any file changes. */
export interface ComponentCatalog {
  readonly settings: ComponentSettings;
  readonly interaction: InteractionHooks;
  readonly generation: number;
  readonly application: Namespace;
  /** The module that the `visit-class` setting names. */
  readonly visitClass: SiteFile | undefined;
  /** `written` is a name such as `Home` or `ui:About`, relative to the application unless `from` is given. */
  findPage(written: string, locale: Locale, from?: Namespace): FoundPage | undefined;
  requirePage(written: string, locale: Locale, from?: Namespace): FoundPage;
  /** Includes the base path. */
  /** The module of an engine service: the application's, or else that of the first library to declare it. */
  findService(name: string): SiteFile | undefined;
  definitionOf(page: FoundPage, locale: Locale): Definition;
  /** `written` is a type such as `Border` or `ui:Badge`. */
  componentOfType(written: string, from: Namespace, locale: Locale, place: Place | undefined): Definition;
  /** Imports all the modules of a definition, so that rendering can be synchronous. */
  load(definition: Definition): MaybePromise<void>;
  loadModule(file: SiteFile): Promise<void>;
  /** A new instance of the class that a loaded module exports. */
  instantiate(file: SiteFile): object;
  /** Needs no waiting once `load` has loaded the module. */
  exportsOf(file: SiteFile): MaybePromise<ModuleExports>;
}

/** What links and forms contribute to loading and rendering. */
export interface InteractionHooks {
  readonly prefixes: Readonly<Record<string, BindingFactory>>;
  /** Properties that every component has, such as `listeners`. */
  readonly builtIns: Readonly<Record<string, (component: Component) => unknown>>;
  /** Beans that need no module, by their simple Java class name. */
  readonly beans: Readonly<Record<string, () => object>>;
  /** Calls the listener that is bound to a parameter. */
  notify(component: Component, parameter: string, args?: unknown[]): Pending;
}

/** Lets If and For replay, on submission, the values that they had at render time. `volatile` ones skip it. */
export interface EnclosingForm {
  condition(component: Component, evaluate: () => MaybePromise<boolean>): MaybePromise<boolean>;
  items(component: Component, evaluate: () => MaybePromise<unknown[]>): MaybePromise<unknown[]>;
}

/** A page or one of its components during one request. Site code and expressions see only its `self`. */
export interface Component extends Root {
  readonly run: PageRun;
  readonly placement: ComponentPlacement;
  /** Undefined for the page. */
  readonly container: Component | undefined;
  readonly definition: Definition;
  readonly bindings: ParameterBindings;
  readonly id: string;
  /** Such as `border.menu.$DirectLink`; empty for the page. */
  readonly idPath: string;
  /** Property values by name, and the cached values of other members under symbols. */
  readonly values: ByName;
  /** The instance of its class, or a plain object, with accessors for its parameters and properties. */
  readonly self: object;
  /** Private state of a framework component. */
  state: unknown;
  /** The parameter values read during the current render; undefined between renders. */
  cache: ByName | undefined;
  /** The initial values of the class's fields, used as defaults. */
  fieldValues: Map<string, unknown> | undefined;
  /** Names that skip the class's getters and setters: fields, and members that it does not override. Undefined with no class. */
  readonly directNames: ByName<'field' | 'declared'> | undefined;
  childAt(placement: ComponentPlacement): Component;
  child(id: string): Component | undefined;
  isBound(parameter: string): boolean;
  /** Evaluates a formal parameter, with no caching or coercion. Null if it is unbound; may be a promise. */
  read(parameter: string): unknown;
  /** Reads the parameters in order. */
  readAll<const Name extends string>(parameters: readonly Name[]): MaybePromise<Record<Name, unknown>>;
  /** Assigns through a formal parameter's binding. */
  write(parameter: string, value: unknown): Pending;
  /** `write` for one parameter, to call many times. Undefined if it is not bound. */
  assignerOf(parameter: string): ((value: unknown) => Pending) | undefined;
  render(): Pending;
  /** Renders the content between its tags. */
  renderBody(): Pending;
  /** Writes a start tag with these attributes, omitting nulls, followed by its informal parameters. */
  writeStartTag(name: string, attributes?: Readonly<Record<string, unknown>>): Pending;
  /** Writes its body, or else `content`, inside an element that carries its informal parameters. */
  writeElement(name: string, attributes?: Readonly<Record<string, unknown>>, content?: () => Pending): Pending;
  /** Resolves the initial values of its properties, so that its class never sees a promise. */
  initialize(): Pending;
}

/** One page during one request. */
export interface PageRun {
  readonly exchange: Exchange;
  readonly catalog: ComponentCatalog;
  /** Undefined for components called from Velocity, which have no component page to handle links and forms. */
  readonly found: FoundPage | undefined;
  readonly page: Component;
  readonly pageName: string;
  readonly writer: Writer;
  /** State that framework components share during the request, each under its own key. */
  readonly state: Map<unknown, unknown>;
  /** True while the page is rendered only for its side effects, with the output discarded. */
  readonly isRewinding: boolean;
  /** True from `pageDetached` on, when a class that resets its properties must not reset the session's copies. */
  isDetached: boolean;
  /** Set by a Form while it renders or rewinds its body. */
  form: EnclosingForm | undefined;
  /** The result of the last If to finish. */
  lastCondition: boolean | undefined;
  /** Opens another page for the same request. Synchronous if its classes and initial values are ready. */
  open(name: string): MaybePromise<PageRun>;
  componentAt(idPath: string): Component | undefined;
  /** Calls `pageValidate` on each class that has it, once. Gives this page, or another that one of them returned. */
  validate(handovers?: number): MaybePromise<PageRun>;
  /** Calls `pageBeginRender` on each class that has it, containers first. */
  begin(): Pending;
  /** Validates and renders the whole page. Empty if a class has ended the request. */
  render(): MaybePromise<string>;
  /** Runs `work`, such as the rendering of the page or of a form, and discards its output. */
  rewind(work: () => Pending): Pending;
  walk(work: () => Pending): Pending;
  afterWalk(cleanUp: () => unknown): void;
  /** A setter cannot await an asynchronous binding, so it registers the promise here for `settle` to await. */
  awaitLater(assignment: unknown): void;
  settle(): Pending;
  /** Counts one iteration of a loop or a block against the site's limits. */
  countIteration(): void;
}

/** Entries for `ignoredParameters` that share their advice. */
export const ignoring = (names: readonly string[], hint = 'Remove it.'): Record<string, string> =>
  Object.fromEntries(names.map((name) => [name, hint]));

/** Release 4.1's parameters of links, forms and buttons. */
export const AJAX_PARAMETERS = ignoring(
  ['async', 'json', 'updateComponents'],
  'Remove it: the whole page is loaded again. For part of one, call an engine service with fetch().',
);
