import type { SiteFile } from '../files/site-file.js';
import type { ModuleSettings } from '../modules/extension-module.js';
import { requireModule } from '../modules/find-module.js';
import type { ModuleExports } from '../modules/module-loader.js';
import { asSiteError, SiteError } from '../errors/site-error.js';

export interface LoadedService {
  readonly file: SiteFile;
  readonly exports: ModuleExports;
}

/** Every request waits for a module that is loading, whether or not it will use it, so the wait is short. */
const MAX_WAIT_SECONDS = 3;

/** One module under `services/`. It is preloaded, so that templates and actions can use it synchronously. */
export class ServiceModule {
  #generation = -1;
  #result: LoadedService | SiteError | undefined;
  #loading: Promise<ModuleExports> | undefined;
  #settled: Promise<void> | undefined;
  #waiting: Promise<void> | undefined;

  constructor(
    private readonly name: string,
    private readonly settings: ModuleSettings,
    private readonly onReplaced: (old: LoadedService) => void,
  ) {}

  /** Starts loading if a file has changed. Never rejects: `loaded` throws the failure. */
  async prepare(): Promise<void> {
    this.#loadIfChanged();
    await this.#waiting;
  }

  /** Like `prepare`, but without the `MAX_WAIT_SECONDS` limit. */
  async prepareFully(): Promise<void> {
    await this.prepare();
    await this.#settled;
  }

  /** Whether neither the module nor any of its imports has changed since `loaded` was read. */
  isCurrent(loaded: LoadedService): boolean {
    this.#loadIfChanged();
    return !this.#waiting && this.#result === loaded;
  }

  get loaded(): LoadedService {
    const result = this.#result ?? this.#stillLoading();
    if (!(result instanceof SiteError)) return result;
    // The cause may lie outside the watched files, such as a package that was not installed yet.
    if (!this.#loading) this.#load({ isAwaited: false });
    throw result.copy();
  }

  #loadIfChanged(): void {
    if (this.#generation !== this.settings.root.files.generation) this.#load({ isAwaited: true });
  }

  #load({ isAwaited }: { isAwaited: boolean }): void {
    const { root, modules } = this.settings;
    this.#generation = root.files.generation;
    try {
      const file = requireModule(root, this.name, 'service');
      const exports = modules.loaded(file) ?? modules.load(file);
      if (!(exports instanceof Promise)) this.#settle({ file, exports });
      else if (exports !== this.#loading) this.#trackLoading(file, exports, isAwaited);
    } catch (error) {
      this.#settle(asSiteError(error));
    }
  }

  #trackLoading(file: SiteFile, loading: Promise<ModuleExports>, isAwaited: boolean): void {
    this.#loading = loading;
    const settled = (this.#settled = loading
      .then((exports) => ({ file, exports }), asSiteError)
      .then((result) => (this.#loading === loading ? this.#settle(result) : this.#waiting)));
    if (!isAwaited) return;
    this.#waiting = new Promise((resolve) => {
      const giveUp = (): void => {
        if (this.#loading === loading) {
          this.#waiting = undefined;
          this.#replace(this.#stillLoading(file));
        }
        resolve(this.#waiting);
      };
      const timer = setTimeout(giveUp, Math.min(MAX_WAIT_SECONDS, this.settings.limitSeconds) * 1000);
      void settled.then(() => {
        clearTimeout(timer);
        resolve();
      });
    });
  }

  #settle(result: LoadedService | SiteError): void {
    this.#loading = this.#settled = this.#waiting = undefined;
    this.#replace(result);
  }

  #replace(result: LoadedService | SiteError): void {
    const old = this.#result instanceof SiteError ? undefined : this.#result;
    if (old && !(result instanceof SiteError) && old.exports === result.exports) return;
    this.#result = result;
    if (old) this.onReplaced(old);
  }

  #stillLoading(file?: SiteFile): SiteError {
    return new SiteError('service-still-loading', `the service module "${this.name}" has not finished loading`, {
      place: file?.start(),
      hint: 'Move slow work from the top of the module into an async factory.',
    });
  }
}
