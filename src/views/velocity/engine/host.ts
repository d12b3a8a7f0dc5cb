import type { OutputKind } from '../../escaping/escapers.js';
import type { Markup } from '../../escaping/markup.js';
import type { MaybePromise } from '../../maybe-promise.js';
import type { Place, Source } from '../../../errors/source.js';

export interface TemplateLimits {
  /** Characters in one template. */
  templateSize: number;
  /** Nesting depth of blocks, brackets and strings. */
  nesting: number;
  macroDepth: number;
  /** Nesting depth of `#parse`, `#evaluate` and merged content. */
  includeDepth: number;
  /** The total of loop iterations, macro calls and includes in one request; also the length of a range. */
  loopTurns: number;
  /** Characters in the response, or in any string that a template builds. */
  outputSize: number;
}

export const defaultTemplateLimits: TemplateLimits = {
  templateSize: 4_000_000,
  nesting: 100,
  macroDepth: 20,
  includeDepth: 20,
  loopTurns: 2_000_000,
  outputSize: 32_000_000,
};

export interface VelocitySettings {
  /** `directive.set.null.allowed` */
  setNullAllowed: boolean;
  /** `runtime.references.strict` */
  strictReferences: boolean;
  limits: TemplateLimits;
}

/** A macro that the server provides. Its arguments are plain JavaScript values; `body` is given for `#@name()`. */
export type HostDirective = (args: unknown[], body: (() => MaybePromise<Markup>) | undefined) => MaybePromise<Markup>;

/** What the engine needs from the server, for one request. */
export interface TemplateHost {
  /** Called for every read of a name that is not a loop variable or a macro's parameter. May give a promise. */
  get(name: string): unknown;
  /** `value` is in the engine's internal representation; `plainValue` converts it for JavaScript code. */
  set(name: string, value: unknown): void;
  /** A Source is the author's text, Markup is printed as it is, and a string is data. Throws when there is none. */
  load(path: string, directive: 'parse' | 'include'): MaybePromise<Source | Markup | string>;
  /** The global macro libraries. */
  libraries(): readonly Source[];
  /** Asked only when the site has no macro of that name. */
  directive(name: string): HostDirective | undefined;
  readonly output: OutputKind;
  /** Whether the page has to be well-formed XML, with or without escaping. */
  readonly isXml?: boolean;
  /** `isDoubtful` if it may be meant, as `$name` may be in a script. */
  readonly warn: ((code: string, message: string, place: Place, isDoubtful?: boolean) => void) | undefined;
  /** Called when a template changes an object that it did not make. */
  sideEffect(): void;
}
