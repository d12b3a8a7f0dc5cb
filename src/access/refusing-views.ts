// To render every entry's page would be slow, so the text of a site's files tells which pages might turn a visitor away.
import path from 'node:path';
import type { Document } from '../content/entries/document.js';
import { storedPathsFor } from '../content/entries/kinds.js';
import { mayHaveTags, shortcodeTagsIn } from '../content/shortcodes/tags.js';
import type { Exchange } from '../exchange/exchange.js';
import { filesIn, type FileRoot } from '../files/file-root.js';
import { RenderDependencies } from '../files/render-dependencies.js';
import type { SiteFile } from '../files/site-file.js';
import { MODULE_SUFFIXES, moduleNameOf } from '../modules/find-module.js';

const REFUSAL =
  /sendRedirect|sendError\((?!\s*404)|(setStatus\(|response\.status\s*=)\s*40[13]|pageValidate|[(,=]\s*\$\{?response\}?\s*[,)]/;
/** This usually means that there is no such entry, unless the file also looks at the visitor. */
const NOT_FOUND = /notFound\(|(sendError|setStatus)\(/;
/** The context path, with which links start, is the same for everyone. */
const VISITOR = /\$!?\{?(user|session|request(?!\.(getC|[cC])ontextPath\b))\b/;

const REFUSAL_IN_MODULE = /sendRedirect|sendError|notFound\(|\.redirect\(|\b40[13]\b/;
/** `name(…) {`, `name: (…) =>`, `name = function` and the like, with any types. */
const FUNCTION = /\b(\w+)\s*(?=\([^()]*\)\s*[:{]|[:=]\s*(?:async\b|function\b|\(|\w+\s*=>))/g;

interface ViewText {
  /** What other files call it and its macros. */
  readonly names: string[];
  /** The directives that it calls, and their arguments. */
  readonly calls: string;
  /** The methods that it calls, each with the variable that the call starts from. */
  readonly methods: [variable: string, method: string][];
  /** The paths that it may include from a repository. */
  readonly includes: string[];
  readonly refuses: boolean;
}

interface ModuleText {
  readonly functions: string[];
  readonly imports: string[];
  readonly refuses: boolean;
}

/** Nulls are UTF-16's. */
export const asciiOf = (file: SiteFile): string => file.bytes().toString('latin1').replaceAll('\0', '');

/** Without folders, a language or a suffix. */
const stemOf = (name: string): string => name.replace(/^.*\//, '').replace(/(?<=.)[._].*/, '');

const captured = (text: string, pattern: RegExp): string[] => Array.from(text.matchAll(pattern), ([, one = '']) => one);

function readView(name: string, text: string): ViewText {
  const methods = text.matchAll(/\$!?\{?(\w+)(?:\.\w+)*?\.(\w+)\(/g);
  return {
    names: [stemOf(name), ...captured(text, /#\{?macro\}?\s*\(\s*([\w-]+)/g)],
    calls: text.match(/#\{?(?:parse|component)\}?\s*\([^,)]*|#[{@]?[\w-]+|jwcid=[^>]*/g)?.join(' ') ?? '',
    methods: Array.from(methods, ([, variable = '', method = '']) => [variable, method]),
    includes: captured(text, /(?:\.get|#\{?parse\}?)\(\s*["'](?:repository:[^:]+:\/\/)?([^"'$:]+\.\w+)["']/g),
    refuses: REFUSAL.test(text) || (NOT_FOUND.test(text) && VISITOR.test(text)),
  };
}

const readViewFile = (file: SiteFile): ViewText => readView(file.name, asciiOf(file));

function readModule(file: SiteFile): ModuleText {
  const text = asciiOf(file);
  const imports = captured(text, /\b(?:from|import|require)[\s(]*["'](\.[^"']*)/g).map(moduleNameOf);
  return {
    functions: captured(text, FUNCTION),
    imports: imports.flatMap((name) =>
      [name, `${name}/index`].flatMap((stem) => MODULE_SUFFIXES.map((one) => path.join(file.path, '..', stem + one))),
    ),
    refuses: REFUSAL_IN_MODULE.test(text),
  };
}

/** What cannot be read cannot be run either. */
function unlessUnreadable<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch {
    return [];
  }
}

/** The functions of the modules that may refuse, by themselves or through what they import. */
function refusingFunctionsIn(root: FileRoot): string[] {
  const withImports = (files: SiteFile[]): SiteFile[] => {
    const found = new Set(files);
    // A set visits what is added while it is iterated.
    for (const file of found)
      for (const imported of file.derive(readModule).imports.flatMap((name) => root.files.at(name) ?? []))
        found.add(imported);
    return [...found];
  };
  return withImports(filesIn(root.own, /\.[cm]?[jt]s$/).map(([, file]) => file))
    .filter((file) => withImports([file]).some((one) => one.derive(readModule).refuses))
    .flatMap((file) => file.derive(readModule).functions);
}

export interface ViewSources {
  readonly views: readonly FileRoot[];
  /** Actions and services, which give templates their objects. */
  readonly modules: readonly FileRoot[];
  /** The folders of trusted content. */
  readonly content: readonly FileRoot[];
  /** The variables that the server provides, whose methods are not the site's. */
  readonly provided: readonly string[];
}

/** Which templates and entries may refuse: by themselves, or by a template, macro, content or method that they use. */
export class RefusingViews {
  /** The paths that templates include by their full names. */
  readonly namedPaths: ReadonlySet<string>;
  readonly #names = new Set<string>();
  readonly #included = new RenderDependencies();
  readonly #entries = new WeakMap<Document, boolean>();
  #functions: Set<string> | undefined;

  constructor(private readonly sources: ViewSources) {
    this.#included.startRecording(true);
    const files = sources.views.flatMap((root) =>
      unlessUnreadable(() => filesIn(root, /(?<!\.xml)$/).map(([, file]) => file.derive(readViewFile))),
    );
    this.namedPaths = new Set(files.flatMap(({ includes }) => includes));
    for (let known = -1; known < this.#names.size;) {
      known = this.#names.size;
      for (const file of files) if (this.#refuses(file)) for (const name of file.names) this.#names.add(name);
    }
  }

  get hasTemplates(): boolean {
    return this.#names.size > 0;
  }

  /** Whether the content that templates include is as it was. */
  get isCurrent(): boolean {
    return this.#included.checks.every((isUnchanged) => isUnchanged());
  }

  ofPage({ route, pageState }: Exchange): boolean {
    return (
      this.hasTemplates && (route.match?.viewPage !== undefined || this.#names.has(stemOf(pageState.templateName)))
    );
  }

  /** By its body, if that is a template, or by a shortcode. */
  ofEntry(document: Document): boolean {
    if (!document.isTrusted) return false;
    let refuses = this.#entries.get(document);
    if (refuses === undefined) {
      const { text } = document.stored.source;
      const shortcodes = this.hasTemplates && mayHaveTags(text) ? shortcodeTagsIn(text) : [];
      const templates = unlessUnreadable(() => (document.template ? [readView(document.path, document.body)] : []));
      refuses =
        shortcodes.some((tag) => this.#names.has(stemOf(tag.name))) || templates.some((one) => this.#refuses(one));
      this.#entries.set(document, refuses);
    }
    return refuses;
  }

  #refuses(view: ViewText, seen = new Set<ViewText>()): boolean {
    if (seen.has(view)) return false;
    seen.add(view);
    const { refuses, calls, methods, includes } = view;
    return (
      refuses ||
      (this.hasTemplates && (/\([^#]*\$/.test(calls) || [...this.#names].some((name) => calls.includes(name)))) ||
      methods.some(([variable, method]) => !this.sources.provided.includes(variable) && this.#isRefusing(method)) ||
      includes.some((name) => this.#contentAt(name).some((included) => this.#refuses(included, seen)))
    );
  }

  #isRefusing(method: string): boolean {
    this.#functions ??= new Set(
      this.sources.modules.flatMap((root) => unlessUnreadable(() => refusingFunctionsIn(root))),
    );
    return this.#functions.has(method);
  }

  #contentAt(name: string): ViewText[] {
    return this.sources.content.flatMap((root) =>
      unlessUnreadable(() =>
        storedPathsFor(name).flatMap((stored) => root.find(stored, this.#included)?.derive(readViewFile) ?? []),
      ),
    );
  }
}
