import { randomUUID } from 'node:crypto';
import { parseCookie, type Cookies } from 'cookie';
import type { Context as KoaContext } from 'koa';
import type { Logger } from 'pino';
import type { EncodingRule } from '../files/encoding-rule.js';
import type { Markup } from '../views/escaping/markup.js';
import type { SiteFile } from '../files/site-file.js';
import type { MaybePromise } from '../views/maybe-promise.js';
import { RenderDependencies } from '../files/render-dependencies.js';
import type { Source } from '../errors/source.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { Upload } from '../forms/upload.js';
import type { Locale } from '../locales/locale.js';
import type { PageState } from '../pages/page.js';
import { SessionState, type SessionSettings } from '../sessions/session-state.js';
import type { Answer } from './answer.js';
import type { MediaTypes } from './media-types.js';
import { addParameter, parseUrlEncoded, type Parameters } from './parameters.js';
import type { Route } from './route.js';
import { ContextForActions } from '../java/servlet/context.js';
import type { ResponseBuffer } from '../java/servlet/output.js';
import { ServletPage } from '../java/servlet/page.js';
import { ServletRequest } from '../java/servlet/request.js';
import { ServletResponse } from '../java/servlet/response.js';
import { ServletSession } from '../java/servlet/session.js';
import { SESSION_COOKIE } from './session-cookie.js';
import { Syslog } from '../logging/syslog.js';
import type { Provider } from './variables.js';

const hasKeys = (object: object | undefined): boolean => object !== undefined && Object.keys(object).length > 0;

/** Settings shared by all requests to a site. */
export interface ExchangeSettings {
  readonly basePath: string;
  readonly trustProxy: boolean;
  readonly maxFields: number;
  readonly mediaTypes: MediaTypes;
  readonly log: Logger;
  readonly sessions: SessionSettings;
  /** `site`, as actions get it. */
  readonly site: object;
  /** The static file at a site path, if any. */
  staticFileAt(path: string, exchange: Exchange): SiteFile | undefined;
  /** Whether a `<route>` or `<redirect>` matches this canonical path. */
  readonly hasRoute: (path: string) => boolean;
  /** The value of a variable that the server provides; undefined for any other name. */
  provide(name: string, exchange: Exchange): unknown;
  readonly protectedNames: ReadonlySet<string> | undefined;
}

/** The templates of one request, which share their variables, macros and limits. */
export interface TemplateRun {
  render(source: Source): MaybePromise<string>;
  /** Runs content from within a template. Its data is escaped for wherever the result is printed. */
  merge(source: Source): MaybePromise<Markup>;
}

/** The internal state of one request. Site code sees only facades such as Request and Response. */
export class Exchange implements Provider {
  readonly dependencies = new RenderDependencies();
  readonly variables: ContextForActions;
  status = 200;
  isFromCache = false;
  /** The site is mounted, and the path may turn out to be the app's. */
  mayBeForApp = false;
  /** Why the site would not take such a request, should it be for the site after all. */
  refusal: Error | undefined;
  /** An action has run, or a template has looked at the method or the body. */
  mayHandleMethod = false;
  /** The action calls that have run, recorded only when a command such as `explain` needs them. */
  actionsRun: XmlElement[] | undefined;
  /** Set once an action has ended the request. */
  outcome: Answer | undefined;
  /** What went wrong, where a view has answered with an error page of its own. */
  shownFailure: unknown;
  /** In a build, where the site will be published, base path included. */
  siteUrl: URL | undefined;
  body: unknown;
  /** The fields of a form body, without the query's. */
  posted: Parameters | undefined;
  uploads: Map<string, Upload[]> | undefined;
  /** Callbacks to run after the request and its post-evaluation actions. */
  cleanUps: (() => unknown)[] | undefined;
  pageState: PageState;
  /** What site code has written to the response. */
  written: ResponseBuffer | undefined;
  chosenCharset: string | undefined;
  /** Set from the moment that a template or content starts to run. */
  templateRun: TemplateRun | undefined;
  #provided: Map<string, unknown> | undefined;
  #parameters: Parameters | undefined;
  #cookies: Cookies | undefined;
  #sessionState: SessionState | undefined;
  #request: ServletRequest | undefined;
  #response: ServletResponse | undefined;
  #page: ServletPage | undefined;
  #session: ServletSession | undefined;
  #syslog: Syslog | undefined;
  #log: Logger | undefined;
  #requestId: string | undefined;

  constructor(
    readonly koa: KoaContext,
    public route: Route,
    readonly settings: ExchangeSettings,
  ) {
    this.pageState = route.newPage();
    this.variables = new ContextForActions(this, settings.site, this);
  }

  get request(): ServletRequest {
    return (this.#request ??= new ServletRequest(this));
  }

  get response(): ServletResponse {
    return (this.#response ??= new ServletResponse(this));
  }

  get page(): ServletPage {
    return (this.#page ??= new ServletPage(this.pageState));
  }

  /** The canonical path, with the base path taken off. */
  get path(): string {
    return this.route.path;
  }

  get locale(): Locale {
    return this.route.locale;
  }

  /** Whether site code has added properties to the objects it was given, as in `request.user = …`. */
  get hasAddedProperties(): boolean {
    return hasKeys(this.#request) || hasKeys(this.#response) || hasKeys(this.#page) || hasKeys(this.#session);
  }

  get encoding(): EncodingRule | undefined {
    return this.route.encoding;
  }

  get responseCharset(): string {
    return this.chosenCharset ?? this.encoding?.response ?? 'utf-8';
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
      if (value !== undefined) (this.#provided ??= new Map()).set(name, value);
    }
    return value;
  }

  isProtected(name: string): boolean {
    return this.settings.protectedNames?.has(name) ?? false;
  }

  get parameters(): Parameters {
    if (!this.#parameters) {
      this.#parameters = new Map();
      const url = this.koa.req.url ?? '';
      const start = url.indexOf('?');
      const options = { charset: this.encoding?.request, maxFields: this.settings.maxFields, status: 400 };
      if (start >= 0) parseUrlEncoded(url.slice(start + 1), this.#parameters, options);
    }
    return this.#parameters;
  }

  addPosted(name: string, value: string): void {
    addParameter(this.parameters, name, value);
    addParameter((this.posted ??= new Map() as Parameters), name, value);
  }

  get cookies(): Cookies {
    return (this.#cookies ??= parseCookie(this.koa.req.headers.cookie ?? ''));
  }

  get sessionState(): SessionState {
    const settings = this.route.hasSession ? this.settings.sessions : undefined;
    return (this.#sessionState ??= new SessionState(settings, this.cookies[SESSION_COOKIE], this.dependencies));
  }

  get usesSession(): boolean {
    return this.#sessionState !== undefined;
  }

  get session(): ServletSession {
    return (this.#session ??= new ServletSession(this));
  }

  onFinish(cleanUp: () => unknown): void {
    (this.cleanUps ??= []).push(cleanUp);
  }

  get requestId(): string {
    return (this.#requestId ??= randomUUID());
  }

  get log(): Logger {
    return (this.#log ??= this.settings.log.child({ requestId: this.requestId }));
  }

  get syslog(): Syslog {
    return (this.#syslog ??= new Syslog(() => {
      this.dependencies.markUncacheable('the log');
      return this.log;
    }));
  }

  /** The content type that site code has set, if any. */
  get chosenType(): string | undefined {
    return this.koa.res.getHeader('content-type')?.toString();
  }

  /** Does nothing once headers are sent, as in a post-evaluation action. */
  setHeader(name: string, value: string): void {
    if (!this.koa.res.headersSent) this.koa.res.setHeader(name, value);
  }

  addHeader(name: string, value: string): void {
    if (!this.koa.res.headersSent) this.koa.res.appendHeader(name, value);
  }

  end(answer: Answer): void {
    this.outcome ??= this.written ? this.written.joinedTo(answer, this) : answer;
  }
}
