import path from 'node:path';
import { SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';
import { withoutSuffix } from '../../../urls/paths.js';
import { readNamespaceSpecification } from '../syntax/read-specification.js';
import type { NamespaceSpecification } from '../syntax/specification.js';
import { requireSpecification, resolveFile } from './resolve-file.js';
import type { ComponentSettings } from './settings.js';

const isApplication = (name: string): boolean => /^[^.].*\.application$/.test(name);

/** The first `.application` in a folder. */
export function applicationIn(folder: FileRoot): SiteFile | undefined {
  const [name] = folder.namesIn('').filter(isApplication).sort();
  return name === undefined ? undefined : folder.find(name);
}

/** Where the files of a Tapestry web application lie. */
export class WebApplication {
  readonly file: SiteFile | undefined;
  readonly webInf: FileRoot;
  /** Java's class path. */
  readonly classes: FileRoot;
  /** The folders of specifications, in Tapestry's order. */
  readonly specificationRoots: readonly FileRoot[];
  /** The folders of templates that do not lie beside a specification. */
  readonly templateRoots: readonly FileRoot[];
  /** The name of the servlet's own folder in the context, if it has one. */
  readonly servletFolder: string | undefined;

  constructor(readonly context: FileRoot) {
    const under = (...names: string[]): FileRoot => new FileRoot(context.files, path.join(context.path, ...names));
    const webInf = (this.webInf = under('WEB-INF'));
    this.classes = under('WEB-INF', 'classes');
    const top = applicationIn(webInf);
    // A servlet's name is that of its `.application`, and of the folders that it may have to itself.
    const name = top
      ? path.basename(top.path, '.application')
      : webInf
          .namesIn('')
          .sort()
          .find((folder) => webInf.find(`${folder}/${folder}.application`));
    this.file = top ?? (name === undefined ? undefined : webInf.find(`${name}/${name}.application`));
    const hasOwn = name !== undefined && !top;
    this.specificationRoots = [...(hasOwn ? [under('WEB-INF', name)] : []), webInf, context];
    this.servletFolder = hasOwn && context.hasFolder(name) ? name : undefined;
    this.templateRoots = [...(this.servletFolder ? [under(this.servletFolder)] : []), context];
  }

  /** Where roots nest, only the innermost finds a file. A second URL for a page would bypass its path actions. */
  find(root: FileRoot, name: string): SiteFile | undefined {
    const file = root.find(name);
    const isInner = (other: FileRoot): boolean =>
      other.path.startsWith(root.path + path.sep) && file?.path.startsWith(other.realPath + path.sep) === true;
    return [this.classes, ...this.specificationRoots, ...this.templateRoots].some(isInner) ? undefined : file;
  }
}

export type Entries = NamespaceSpecification['libraries'];

const EMPTY_SPECIFICATION: NamespaceSpecification = {
  pages: [],
  componentTypes: [],
  libraries: [],
  services: [],
  extensions: [],
  meta: new Map(),
};

const WML_LIBRARY = '/org/apache/tapestry/wml/WML.library';

const readNamespace = (file: SiteFile): NamespaceSpecification => readNamespaceSpecification(file.source());

/** A setting, whose key may be written with or without Tapestry's package. */
export const settingIn = (meta: ReadonlyMap<string, string>, key: string): string | undefined =>
  meta.get(key) ?? meta.get(`org.apache.tapestry.${key}`);

/** The application or one library: its folders and its declarations. */
export class Namespace {
  /** Empty for the application, and such as `ui` or `ui.charts` for a library. */
  readonly id: string;
  readonly root: FileRoot;
  /** Java's class path. */
  readonly classRoot: FileRoot;
  /** The folders of the libraries opened so far. Only the application's namespace fills this. */
  readonly libraryFolders: string[] = [];
  readonly #libraries = new Map<string, Namespace>();

  constructor(
    readonly settings: ComponentSettings,
    /** The `.library` or `.application`. */
    readonly file: SiteFile | undefined,
    readonly parent?: Namespace,
    name = '',
    /** Only for the application. */
    readonly web?: WebApplication,
  ) {
    this.id = parent?.id ? `${parent.id}.${name}` : name;
    this.root = new FileRoot(
      settings.files,
      file ? path.dirname(file.path) : (web?.webInf.path ?? settings.configFolder),
    );
    this.classRoot =
      parent?.classRoot ??
      web?.classes ??
      new FileRoot(settings.files, path.join(settings.files.base, 'WEB-INF/classes'));
    if (parent && this.root.path !== this.application.root.path) this.application.libraryFolders.push(this.root.path);
    if (file) settings.keepPrivate(parent ? this.root.path : file.path);
  }

  get specification(): NamespaceSpecification {
    return this.file?.derive(readNamespace) ?? EMPTY_SPECIFICATION;
  }

  /** The pages and components that it names with their paths. */
  get declaredSpecifications(): Entries {
    return [...this.specification.pages, ...this.specification.componentTypes];
  }

  get application(): Namespace {
    return this.parent?.application ?? this;
  }

  get libraryNames(): string[] {
    return this.#libraryEntries.map(({ name }) => name);
  }

  /** Where its pages are in the site: `/`, or such as `/ui/charts/`. */
  get urlFolder(): string {
    return this.id ? `/${this.id.replaceAll('.', '/')}/` : '/';
  }

  get services(): NamespaceSpecification['services'] {
    return [...(this.parent ? [] : this.settings.declared.services), ...this.specification.services];
  }

  get componentRoot(): FileRoot {
    return this.parent ? this.root : this.settings.componentRoot;
  }

  get pageRoot(): FileRoot {
    return this.parent ? this.root : this.settings.pageRoot;
  }

  get #declaredLibraries(): Entries {
    return [...(this.parent ? [] : this.settings.declared.libraries), ...this.specification.libraries];
  }

  /** The declared libraries, except the built-in WML one, which has no files. */
  get #libraryEntries(): Entries {
    return this.#declaredLibraries.filter(({ name }) => !this.isWmlLibrary(name));
  }

  /** Whether it declares `id` as Tapestry's WML library, which is built in unless the site has a copy. */
  isWmlLibrary(id: string): boolean {
    const written = this.#declaredLibraries.find(({ name }) => name === id)?.path ?? '';
    return written.endsWith(WML_LIBRARY) && !resolveFile(this.settings.files, written, [this.root.path]);
  }

  setting(key: string): string | undefined {
    return settingIn(this.specification.meta, key) ?? settingIn(this.settings.declared.meta, key);
  }

  /** For a setting that the libraries do not take from config.xml. */
  ownSetting(key: string): string | undefined {
    return this.parent ? settingIn(this.specification.meta, key) : this.setting(key);
  }

  get templateExtension(): string {
    return this.setting('template-extension') ?? 'html';
  }

  get isWml(): boolean {
    return this.templateExtension === 'wml';
  }

  /** The files with such a name under the roots of its pages and components, and beside its own specification. */
  filesNamed(pattern: RegExp): SiteFile[] {
    const among = (root: FileRoot, names: readonly string[]): SiteFile[] =>
      names.flatMap((name) => (pattern.test(name) && root.find(name)) || []);
    const within = [...new Set([this.pageRoot, this.componentRoot])].flatMap((root) => among(root, root.allPaths()));
    return this.file ? [...within, ...among(this.root, this.root.namesIn(''))] : within;
  }

  /** `id` is `application`, a library's, or several with dots between them. */
  library(id: string, place?: Place): Namespace {
    return id.split('.').reduce<Namespace>((outer, name) => outer.#ownLibrary(name, place), this);
  }

  #ownLibrary(name: string, place: Place | undefined): Namespace {
    const known = name === 'application' ? this.application : this.#libraries.get(name);
    if (known) return known;
    const [entry, second] = this.#libraryEntries.filter((library) => library.name === name);
    if (!entry) {
      throw new SiteError('library-not-found', `there is no library "${name}" in ${this.file?.name ?? 'config.xml'}`, {
        place,
        hint: didYouMean(name, this.libraryNames),
      });
    }
    if (second) throw new SiteError('duplicate-name', `the library "${name}" is declared twice`, second);
    const file = requireSpecification(this.settings.files, entry, this.root.path);
    if (this.#isNestedIn(file)) throw new SiteError('library-recursion', `${file.name} contains itself`, entry);
    const library = new Namespace(this.settings, file, this, name);
    this.#libraries.set(name, library);
    return library;
  }

  #isNestedIn(file: SiteFile): boolean {
    return this.file === file || (this.parent !== undefined && this.parent.#isNestedIn(file));
  }
}

/** The location of a page's or a component's files: `stem` plus a suffix, under `root`. */
export interface Origin {
  readonly namespace: Namespace;
  readonly root: FileRoot;
  readonly stem: string;
  readonly specificationFile: SiteFile | undefined;
  /** The specification, or else the template. */
  readonly file: SiteFile;
}

export function originOfFile(file: SiteFile, namespace: Namespace): Origin {
  const root = new FileRoot(namespace.settings.files, path.dirname(file.path));
  return { namespace, root, stem: withoutSuffix(path.basename(file.path)), specificationFile: file, file };
}

/** The folder of its files on the disk. */
export const directoryOf = ({ root, stem }: Origin): string => path.dirname(path.join(root.path, stem));
