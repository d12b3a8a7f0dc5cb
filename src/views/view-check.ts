import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import type { Member, Members } from '../check/shapes/shape.js';
import type { FindingLocation, Findings } from '../check/findings.js';
import type { Position, Source } from '../errors/source.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { Route } from '../exchange/exchange.js';
import type { FormLibrary } from '../forms/form-library.js';
import type { Locales } from '../locales/locales.js';
import type { ContentRepository } from '../content/repository.js';
import type { TemplateInputs } from '../check/shapes/scope.js';

/** The names of each form's fields, by its name; undefined for a form that cannot be read. */
export type FormFields = ReadonlyMap<string, readonly string[] | undefined>;

/** Takes note of the modules that a site names, to compile each once. */
export interface UsedModules {
  /** `kind` is what the module is used as, if that needs a default export. What `find` throws is reported. */
  use(at: FindingLocation, kind: string | undefined, find: () => SiteFile | undefined): SiteFile | undefined;
  calls(calls: readonly XmlElement[], attribute?: string): void;
  /** Whether one of these actions may answer by itself, or choose another template. */
  mayTakeOver(calls: readonly XmlElement[]): boolean;
}

/** What `check` gives a view: the rest of the site, and the lists through which files are compared. */
export interface ViewCheckContext {
  readonly findings: Findings;
  readonly modules: UsedModules;
  readonly repositories: ReadonlyMap<string, ContentRepository>;
  readonly locales: Locales;
  readonly defaultPage: string;
  readonly defaultTemplate: string;
  readonly formLibrary: FormLibrary;
  readonly formFields: FormFields | undefined;
  readonly inputs: TemplateInputs;
  /** The content that runs as a template. */
  readonly contentTemplates: readonly Source[];
  /** The view adds the markup in which links and forms may call an action. */
  readonly markup: Source[];
  readonly staticFileAt: (path: string) => SiteFile | undefined;
  readonly routeAt: (path: string) => Route;
  /** `name` is the file that would answer `path` if no static file did. */
  readonly warnIfHidden: (path: string, name: string | undefined) => void;
}

/** What a template can name at one place, for an editor. */
export interface ScopeAtOffset {
  readonly variables: Members;
  /** After the dot of a reference: the members of what stands before it. */
  readonly members: Members | undefined;
  /** The variable or the member whose name is at that place. */
  readonly named: Member | undefined;
}

/** What is left to do once a view has checked its own files. */
export interface ViewCheck {
  /** Folders of the view's, in which an XML file need not be a page definition. */
  readonly roots?: readonly FileRoot[];
  /** Checks what a definition names, and returns the page's types. `stem` is its path, unless it serves many. */
  checkPage?(page: XmlElement, stem: string | undefined): string[];
  /** Undefined if the file is not one of the view's templates. */
  readonly scopeAt?: (file: string, position: Position) => ScopeAtOffset | undefined;
  /** Runs after every page has been checked. */
  finish?(): Promise<void>;
}
