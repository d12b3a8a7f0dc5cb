import type { Context as KoaContext } from 'koa';
import type { Markup } from '../views/escaping/markup.js';
import type { Source } from '../errors/source.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { PageState } from '../pages/page.js';
import { User } from '../sessions/user.js';
import type { Answer } from './answer.js';
import type { ResolvedPath, RestAnswer } from './route.js';
import { ContextForActions, requestObjectsOf, type RequestObjects } from '../java/servlet/context.js';
import { ServletPage } from '../java/servlet/page.js';
import { ServletRequest } from '../java/servlet/request.js';
import { ServletResponse } from '../java/servlet/response.js';
import { ServletSession } from '../java/servlet/session.js';
import type { Context, Provider } from './variables.js';
import { RequestState, type RequestSettings } from './request-state.js';

/** What an element of the configuration, such as `<route>`, does with one path and method. */
export type Endpoint = { readonly element: XmlElement } & (
  | { readonly kind: 'action'; readonly rest?: RestAnswer }
  /** `isFixed` is false where parameters choose the page, which then need not exist. */
  | { readonly kind: 'page'; readonly isFixed: boolean }
  | { readonly kind: 'redirect'; readonly location: string; readonly status: number }
  /** A file that the site makes, such as a feed. It takes GET and HEAD, and an export writes it. */
  | { readonly kind: 'generated'; readonly answer: (exchange: Exchange) => Promise<Answer> }
  /** The path has routes, and none of them takes the method. */
  | { readonly kind: 'methods'; readonly allow: string }
);

/** At a path where parameters choose the page. Both give that page's own path: encoded, with the base path. */
export interface Reroute {
  /** The page that the URL's query chooses, which is known before the body is read. */
  pathIn(url: string): string | undefined;
  /** Switches the request to the chosen page's route. */
  follow(exchange: Exchange): string;
}

/** A resolved path, with the code that answers it in place of a page. */
export interface Route extends ResolvedPath {
  readonly endpoint?: Endpoint;
  readonly reroute: Reroute | undefined;
}

export interface ExchangeSettings extends RequestSettings {
  /** `site`, as actions get it. */
  siteFor(exchange: Exchange): object;
  /** The value of a variable that the server provides; undefined for any other name. */
  provide(name: string, exchange: Exchange): unknown;
  /** The names that `provide` knows on every page, apart from services. */
  readonly providedNames: readonly string[];
  readonly protectedNames: ReadonlySet<string> | undefined;
}

/** The templates of one request, which share their variables, macros and limits. Most never wait. */
export interface TemplateRun {
  render(source: Source): string | Promise<string>;
  /** Runs content from within a template. Its data is escaped for wherever the result is printed. */
  merge(source: Source): Markup | Promise<Markup>;
}

const hasKeys = (object: object | undefined): boolean => object !== undefined && Object.keys(object).length > 0;

/** One request's state, plus the objects through which actions and templates use it. Each is made on first use. */
export class Exchange extends RequestState implements Provider, RequestObjects {
  readonly variables: ContextForActions;
  /** Set from the moment that a template or content starts to run. */
  templateRun: TemplateRun | undefined;
  /** Only for `PerRequest`. */
  attached: Map<object, unknown> | undefined;
  #provided: Map<string, unknown> | undefined;
  #request: ServletRequest | undefined;
  #response: ServletResponse | undefined;
  #page: ServletPage | undefined;
  #site: object | undefined;
  #session: ServletSession | undefined;

  constructor(
    koa: KoaContext,
    public override route: Route,
    override readonly settings: ExchangeSettings,
  ) {
    super(koa, route, settings);
    this.variables = new ContextForActions(this, () => this.site, this);
  }

  get site(): object {
    return (this.#site ??= this.settings.siteFor(this));
  }

  get request(): ServletRequest {
    return (this.#request ??= new ServletRequest(this, this.session));
  }

  get response(): ServletResponse {
    return (this.#response ??= new ServletResponse(this));
  }

  get page(): ServletPage {
    return (this.#page ??= new ServletPage(this.pageState));
  }

  get session(): ServletSession {
    return (this.#session ??= new ServletSession(this, () => this.provided('site')));
  }

  /** Whether site code has added properties to the objects it was given, as in `request.user = …`. */
  get hasAddedProperties(): boolean {
    return hasKeys(this.#request) || hasKeys(this.#response) || hasKeys(this.#page) || hasKeys(this.#session);
  }

  /** Replaces the page, for example with an error page, and keeps the variables that actions set. */
  showPage(state: PageState): void {
    this.pageState = state;
    this.variables.forgetTemplates();
    this.#page = this.#provided = this.written = this.outcome = this.templateRun = undefined;
  }

  provided(name: string): unknown {
    let value = this.#provided?.get(name);
    if (value === undefined) {
      value = this.settings.provide(name, this);
      // The user changes when an action logs in or out.
      if (value !== undefined && !(value instanceof User)) (this.#provided ??= new Map()).set(name, value);
    }
    return value;
  }

  isProtected(name: string): boolean {
    return this.settings.protectedNames?.has(name) ?? false;
  }
}

/** A value for each request. In a WeakMap, one that refers to its request would keep it until a full garbage collection. */
export class PerRequest<T> {
  get(exchange: Exchange): T | undefined {
    return exchange.attached?.get(this) as T | undefined;
  }

  set(exchange: Exchange, value: T): void {
    (exchange.attached ??= new Map()).set(this, value);
  }
}

/** The request that a context belongs to. A startup or shutdown action has none. */
export function exchangeOfContext(context: Context): Exchange | undefined {
  const objects = requestObjectsOf(context);
  return objects instanceof Exchange ? objects : undefined;
}
