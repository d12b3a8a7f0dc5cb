import type { RenderDependencies } from '../files/render-dependencies.js';
import { asSiteError, SiteError } from '../errors/site-error.js';
import type { ExtensionModule } from './extension-module.js';
import type { ModuleExports } from './module-loader.js';

export interface LoadedExtension {
  readonly module: ExtensionModule;
  readonly exports: ModuleExports;
}

/** One value that is built from a list of modules, and built again when any of them changes. */
export class ExtensionGroup<T extends object> {
  #generation = -1;
  #loaded: LoadedExtension[] = [];
  #result: T | SiteError = new SiteError('module-not-loaded', 'an extension was used before it was loaded');
  #updating: Promise<void> | undefined;

  constructor(
    private readonly modules: readonly ExtensionModule[],
    private readonly build: (loaded: readonly LoadedExtension[]) => Promise<T>,
  ) {}

  /** Returns a promise while `value` is out of date. Never rejects: `value` throws the failure. */
  prepare(): Promise<void> | undefined {
    if (this.#updating || this.#generation === this.#currentGeneration) return this.#updating;
    if (this.#isUnchanged()) return void (this.#generation = this.#currentGeneration);
    return this.#startUpdate();
  }

  /** The result of the last finished build. */
  get value(): T {
    if (!(this.#result instanceof SiteError)) return this.#result;
    // The cause may lie outside the watched files, such as a package that was not installed yet.
    this.#generation = -1;
    throw this.#result.copy();
  }

  get failure(): SiteError | undefined {
    return this.#result instanceof SiteError ? this.#result : undefined;
  }

  /** Ties the page that is being rendered to the current version of the modules. */
  addTo(dependencies: RenderDependencies): void {
    if (this.prepare()) return dependencies.markUncacheable('a module that was reloading');
    const result = this.#result;
    dependencies.dependOn(() => !this.prepare() && this.#result === result);
  }

  get #currentGeneration(): number {
    return this.modules[0]?.files.generation ?? 0;
  }

  #isUnchanged(): boolean {
    return !this.failure && this.#loaded.every(({ module, exports }) => module.isCurrent(exports));
  }

  #startUpdate(): Promise<void> {
    const startedAt = this.#currentGeneration;
    return (this.#updating = this.#update().then(() => {
      this.#updating = undefined;
      // A module may have been edited again meanwhile. Without an edit, a failure waits for the next use.
      return this.failure && startedAt === this.#currentGeneration ? undefined : this.prepare();
    }));
  }

  async #update(): Promise<void> {
    this.#generation = this.#currentGeneration;
    try {
      const loaded: LoadedExtension[] = [];
      for (const module of this.modules) loaded.push({ module, exports: await module.load() });
      this.#result = await this.build(loaded);
      this.#loaded = loaded;
    } catch (error) {
      this.#result = asSiteError(error);
    }
  }
}
