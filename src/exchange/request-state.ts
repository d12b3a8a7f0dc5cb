import { randomUUID } from 'node:crypto';
import { parseCookie, type Cookies } from 'cookie';
import type { Context as KoaContext } from 'koa';
import type { Logger } from 'pino';
import type { Visitor } from '../access/audience.js';
import type { EncodingRule } from '../files/decode.js';
import type { SiteFile } from '../files/site-file.js';
import { RenderDependencies } from '../files/render-dependencies.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { DroppedUpload, Upload } from '../forms/upload.js';
import type { Locale } from '../locales/locale.js';
import type { PageState } from '../pages/page.js';
import { SessionState, type SessionSettings } from '../sessions/session-state.js';
import type { User } from '../sessions/user.js';
import type { Answer, ResponseBuffer } from './answer.js';
import type { MediaTypes } from './media-types.js';
import { addParameter, parseUrlEncoded, type RequestParameters } from './parameters.js';
import type { ResolvedPath } from './route.js';
import { Syslog } from '../logging/syslog.js';

export const SESSION_COOKIE = 'pagewright_session';

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE']);

/** Whether a request with this method is meant to change nothing (RFC 9110, 9.2.1). */
export const isSafeMethod = (method: string): boolean => SAFE_METHODS.has(method);

/** Settings shared by all requests to a site. */
export interface RequestSettings {
  readonly basePath: string;
  /** In production, the `<site-url>` with the base path. */
  readonly publicUrl: URL | undefined;
  readonly trustProxy: boolean;
  readonly maxFields: number;
  readonly mediaTypes: MediaTypes;
  readonly log: Logger;
  readonly sessions: SessionSettings;
  identify(request: RequestState): User | null;
  /** Where a `<protect>` that names no page sends strangers. */
  readonly logInPage: string | undefined;
  seesDrafts(request: RequestState): boolean;
  /** The static file at a site path, if any. */
  staticFileAt(path: string, request: Pick<RequestState, 'locale' | 'dependencies'>): SiteFile | undefined;
  languagePrefixOf(locale: Locale): string;
  /** Where a redirect to an encoded path leads: to the page that is there, in the language of `from`. */
  redirectAddress(target: string, from: ResolvedPath): string;
}

/** What is known about one request, and the response so far. Site code never sees it directly. */
export class RequestState {
  readonly dependencies = new RenderDependencies();
  isFromCache = false;
  /** The site is mounted in an app, which gets this request if the site has no page for it. */
  mayBeForApp = false;
  /** With `mayBeForApp`: the error to answer with (a body too large, say) if the site does have the page. */
  refusal: Error | undefined;
  /** An action ran, or a template read the method or body. If neither happens, PUT, PATCH and DELETE get 405. */
  mayHandleMethod = false;
  /** The action calls that have run, recorded only when a command such as `explain` needs them. */
  actionsRun: XmlElement[] | undefined;
  /** The call of the action that is running, or that ran last. */
  lastAction: XmlElement | undefined;
  /** The request is for a form that has a password field, under whatever name. */
  asksForPassword = false;
  /** Set once an action has ended the request. */
  outcome: Answer | undefined;
  /** What went wrong, where a view has answered with an error page of its own. */
  shownFailure: unknown;
  /** In a build, where the site will be published, base path included. */
  siteUrl: URL | undefined;
  /** A command such as `render` made the request, for the author to read. */
  isFromCommand = false;
  /** A crawl keeps only the status of a missing page, so the site's page for it is not rendered. */
  needsMissingPage = true;
  /** The page shows an editor's unsaved text, so it is neither taken from the cache nor put there. */
  isPreview = false;
  body: unknown;
  /** The fields of a form body, without the query's. */
  posted: RequestParameters | undefined;
  uploads: Map<string, Upload[]> | undefined;
  /** In place of `uploads`, when a form's files were too large. `refusal` is the error if no field can say so. */
  droppedUploads: { byField: Map<string, DroppedUpload[]>; refusal: Error } | undefined;
  /** Callbacks to run after the request and its post-evaluation actions. */
  cleanUps: (() => unknown)[] | undefined;
  pageState: PageState;
  /** What site code has written to the response. */
  written: ResponseBuffer | undefined;
  chosenCharset: string | undefined;
  #parameters: RequestParameters | undefined;
  #cookies: Cookies | undefined;
  #sessionState: SessionState | undefined;
  #syslog: Syslog | undefined;
  #log: Logger | undefined;
  #requestId: string | undefined;

  constructor(
    readonly koa: KoaContext,
    public route: ResolvedPath,
    readonly settings: RequestSettings,
  ) {
    this.status = 200;
    this.pageState = route.newPage();
  }

  /** The response's own, so that `koa.status` and `response.setStatus` mean the same. */
  get status(): number {
    return this.koa.res.statusCode;
  }

  /** Not through Koa, which would then keep this status for a host app's body too. Node fills in the reason phrase. */
  set status(status: number) {
    const { res } = this.koa;
    if (res.headersSent) return;
    res.statusCode = status;
    res.statusMessage = '';
  }

  /** The canonical path, with the base path taken off. */
  get path(): string {
    return this.route.path;
  }

  get locale(): Locale {
    return this.route.locale;
  }

  get encoding(): EncodingRule | undefined {
    return this.route.encoding;
  }

  get responseCharset(): string {
    return this.chosenCharset ?? this.encoding?.response ?? 'utf-8';
  }

  get parameters(): RequestParameters {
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
    addParameter((this.posted ??= new Map() as RequestParameters), name, value);
  }

  get cookies(): Cookies {
    return (this.#cookies ??= parseCookie(this.koa.req.headers.cookie ?? ''));
  }

  get sessionState(): SessionState {
    const settings = this.route.hasSession ? this.settings.sessions : undefined;
    return (this.#sessionState ??= new SessionState(settings, this.cookies[SESSION_COOKIE], this.dependencies));
  }

  /** Null for a stranger. Strangers share a page that has asked, and a user's is personal. */
  get user(): User | null {
    const mayHaveUser = this.usesSession || this.cookies[SESSION_COOKIE] !== undefined;
    const user = mayHaveUser ? this.settings.identify(this) : null;
    this.dependencies.readsUser = true;
    if (user) this.dependencies.personal('the user');
    return user;
  }

  get seesDrafts(): boolean {
    return (this.dependencies.sawDrafts = this.settings.seesDrafts(this));
  }

  /** Whom content is read for. */
  get visitor(): Visitor {
    return this;
  }

  get usesSession(): boolean {
    return this.#sessionState !== undefined;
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
