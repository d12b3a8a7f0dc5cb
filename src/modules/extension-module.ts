import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import type { SiteFiles } from '../files/site-files.js';
import { locate, SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';
import { withTimeout } from './timeout.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import { findModule, missingModule } from './find-module.js';
import type { ModuleExports, ModuleLoader } from './module-loader.js';
import { importPackage, isPackageInstalled, resolvePackage } from './npm-package.js';
import { locateInModule } from '../errors/stack-trace.js';

export interface ModuleSettings {
  /** The service root. */
  root: FileRoot;
  modules: ModuleLoader;
  limitSeconds: number;
}

/** The module that an element's `module` attribute names: a file under the service root, or else an npm package. */
export class ExtensionModule {
  /** The `module` attribute. */
  readonly name: string;
  #package: Promise<ModuleExports> | undefined;
  #packageExports: ModuleExports | undefined;
  /** The entry of a package that is TypeScript, which is loaded like a file of the site. */
  #entry: string | undefined;

  constructor(
    readonly element: XmlElement,
    /** The start of its error codes, such as `middleware` in `middleware-not-found`. */
    readonly kind: string,
    private readonly settings: ModuleSettings,
  ) {
    this.name = element.attribute('module')?.trim() ?? '';
  }

  /** The `module` attribute's place in the configuration. */
  get place(): Place | undefined {
    return placeOf(this.element, 'module');
  }

  get files(): SiteFiles {
    return this.settings.root.files;
  }

  /** The site's own file, or undefined for an npm package. Throws if neither exists. Runs no code. */
  find(): SiteFile | undefined {
    const { root } = this.settings;
    const file = this.#file();
    if (file || this.#package || isPackageInstalled(this.name, root.files.base)) return file;
    const { code, message, hint } = missingModule(root, this.name, this.kind);
    throw new SiteError(code, message, { place: this.place, hint: `${hint}\nNo installed npm package has that name.` });
  }

  /** The same object until the module, or a file that it imports, changes. A failed load is tried again. */
  async load(): Promise<ModuleExports> {
    const loaded = this.loaded();
    if (loaded) return loaded;
    const file = this.find();
    try {
      return await this.#withinLimit(file ? this.settings.modules.load(file) : this.#loadPackage());
    } catch (error) {
      throw this.locate(error);
    }
  }

  /** What `load` would give, if that has been loaded. */
  loaded(): ModuleExports | undefined {
    const file = this.#file();
    return file ? this.settings.modules.loaded(file) : this.#packageExports;
  }

  /** Whether `load` would still give these exports. */
  isCurrent(exports: ModuleExports): boolean {
    return exports === this.loaded();
  }

  /** Calls the default export within the time limit. `example` is a valid export, for the error's hint. */
  async callDefault(exports: ModuleExports, argument: unknown, example: string): Promise<unknown> {
    if (typeof exports.default !== 'function') throw this.wrongExport('must be a function', example);
    try {
      return await this.#withinLimit(Promise.resolve(Reflect.apply(exports.default, undefined, [argument])));
    } catch (error) {
      throw this.locate(error);
    }
  }

  /** `requirement` completes "the default export …". */
  wrongExport(requirement: string, example: string): SiteError {
    const file = this.find();
    const message = `the default export of the ${this.kind} module "${this.name}" ${requirement}`;
    const advice = file ? 'Write' : 'Import the package in a module of your own, and there write';
    const hint = `${advice}: export default ${example};`;
    return this.locate(new SiteError(`not-a-${this.kind}`, message, { place: file?.start(), hint }));
  }

  #withinLimit<T>(work: Promise<T>): Promise<T> {
    const { limitSeconds } = this.settings;
    const message = `loading the ${this.kind} module "${this.name}" took more than ${limitSeconds} s`;
    return withTimeout(limitSeconds, work, () => new SiteError(`${this.kind}-timed-out`, message));
  }

  /** Places an error at the line of site code that threw it, followed by this element. */
  locate(error: unknown): SiteError {
    // Concurrent callers share one rejection, and `locate` changes the error that it is given.
    return locate(locateInModule(error, `${this.kind}-failed`).copy(), this.place);
  }

  #file(): SiteFile | undefined {
    return findModule(this.settings.root, this.name) ?? (this.#entry ? this.files.at(this.#entry) : undefined);
  }

  async #importPackage(): Promise<ModuleExports> {
    const resolved = await resolvePackage(this.name, this.files.base);
    if (resolved.kind === 'site') this.#entry = resolved.path;
    const file = this.#file();
    return file ? this.settings.modules.load(file) : importPackage(resolved);
  }

  #loadPackage(): Promise<ModuleExports> {
    return (this.#package ??= this.#importPackage().then(
      (exports) => (this.#packageExports = exports),
      (error: unknown) => {
        this.#package = undefined;
        throw error;
      },
    ));
  }
}
