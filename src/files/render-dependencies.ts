import type { SiteError } from '../errors/site-error.js';

/** What a request read, which decides whether the output cache and HTTP caches may store its page. */
export class RenderDependencies {
  /** What was wrong in the files that were read, without failing the request. It is shown in development. */
  mistakes: SiteError[] | undefined;
  /** True while a page is rendering and is still cacheable. */
  isRecording = false;
  /** Why the page cannot be cached, if it cannot. */
  uncacheableReason: string | undefined;
  /** Names state that an action changed and that templates otherwise treat as constant, such as a form. */
  changedByAction: string | undefined;
  /** The render had an effect besides its output, such as setting a header. */
  hasSideEffect = false;
  /** When the page stops being right though nothing has changed, in milliseconds since 1970. */
  expires = Infinity;
  /** Each returns whether one dependency is unchanged. */
  readonly checks: (() => boolean)[] = [];
  readonly fileNames: string[] = [];
  /** Content that does not come from a file, such as `guests: a.md`. */
  readonly otherContent: string[] = [];
  /** The variables that the render looked up, whether or not they had a value. */
  readonly variableNames: string[] = [];
  /** Visitor-specific values that were read or set, such as `session:user` or `cookie:theme`. */
  personalKeys: Set<string> | undefined;
  /** The page depends on who has logged in, so a stranger's copy is for strangers only. */
  readsUser = false;
  /** Whether drafts were shown. Undefined if none was met. */
  sawDrafts: boolean | undefined;
  /** The request headers that actions and templates have read. */
  headerNames: Set<string> | undefined;
  #keepsRecording = false;
  #personalChanges: (() => boolean)[] | undefined;

  /** With `keepsRecording`, dependencies are still recorded after the page becomes uncacheable. */
  startRecording(keepsRecording: boolean): void {
    this.isRecording = true;
    this.#keepsRecording = keepsRecording;
  }

  dependOn(isUnchanged: () => boolean, fileName?: string): void {
    if (!this.isRecording) return;
    this.checks.push(isUnchanged);
    if (fileName !== undefined) this.fileNames.push(fileName);
  }

  /** From `time` on, a new render may differ, as when an entry is due. The earliest time counts. */
  expireAt(time: number): void {
    this.expires = Math.min(this.expires, time);
  }

  /** `what` completes "the page read …", and names something that can change without any file changing. */
  markUncacheable(what: string): void {
    if (!this.isRecording) return;
    this.uncacheableReason ??= what;
    this.isRecording = this.#keepsRecording;
  }

  sideEffect(what: string): void {
    this.hasSideEffect ||= this.isRecording;
    this.markUncacheable(what);
  }

  /** Registers a change check for a visitor's object that is mutated in place and saved when the request ends. */
  watchPersonal(hasChanged: () => boolean): void {
    (this.#personalChanges ??= []).push(hasChanged);
  }

  get hasPersonalChange(): boolean {
    return this.#personalChanges?.some((hasChanged) => hasChanged()) ?? false;
  }

  /** `name` is in lower case, or `*` when code could have read any header. */
  readHeader(name: string): void {
    (this.headerNames ??= new Set()).add(name);
    this.markUncacheable('the request');
  }

  personal(key: string): void {
    (this.personalKeys ??= new Set()).add(key);
    this.markUncacheable(key);
  }

  noteMistake(mistake: SiteError): void {
    if (!this.mistakes?.includes(mistake)) (this.mistakes ??= []).push(mistake);
  }
}
