import type { Logger } from 'pino';
import type { SiteFile } from '../../../files/site-file.js';
import { logProblem } from '../../../logging/log.js';
import { instantiate } from '../../../modules/default-function.js';
import type { ModuleExports, ModuleLoader } from '../../../modules/module-loader.js';
import { locateInModule } from '../../../errors/stack-trace.js';
import { segmentsOf } from '../../../urls/paths.js';
import type { RenderDependencies } from '../../../files/render-dependencies.js';
import { locate, SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { forEachInTurns } from '../../turns.js';
import { withTimeout } from '../../../modules/timeout.js';
import type { Configuration } from '../../../xml/xml-element.js';
import type { ContentStore, StoredContent } from '../../store.js';
import { versionOfText, ContentCache } from '../content-cache.js';
import { Listing, type Versions } from '../listing.js';
import type { RepositoryModule } from './repository-module.js';

export interface ModuleStoreSettings {
  findFile: () => SiteFile;
  configuration: Configuration;
  /** Where the configuration names the module. */
  place: Place | undefined;
  modules: ModuleLoader;
  log: Logger;
  limitSeconds: number;
}

interface Instance {
  exports: ModuleExports;
  made: Promise<RepositoryModule>;
}

function dateOf(value: Date | undefined): Date | undefined {
  const date = value ? new Date(value) : undefined;
  return date && !Number.isNaN(date.getTime()) ? date : undefined;
}

/** A repository implemented by a site module. It is created on first use and again after each edit. */
export class ModuleStore implements ContentStore {
  readonly #cache: ContentCache;
  readonly #paths = new Listing();
  #instance: Instance | undefined;
  /** Included in each content version, since editing the module may change a text without changing its date. */
  #moduleVersion = 0;

  constructor(
    private readonly name: string,
    private readonly settings: ModuleStoreSettings,
  ) {
    this.#cache = new ContentCache(name);
  }

  read(path: string, dependencies?: RenderDependencies): Promise<StoredContent | undefined> {
    dependencies?.markUncacheable(`the repository "${this.name}"`);
    return this.#use((module) => this.#get(module, path));
  }

  versions(dependencies?: RenderDependencies): Promise<Versions> {
    dependencies?.markUncacheable(`the repository "${this.name}"`);
    return this.#use(async (module) => {
      const found = new Map<string, unknown>();
      const items = (await module.list?.()) ?? [];
      if (typeof items !== 'object' || !(Symbol.iterator in items)) throw this.#contractError('must list() an array');
      await forEachInTurns(items, async (item) => {
        const listed = typeof item === 'string' ? { path: item } : item;
        if (typeof listed?.path !== 'string') throw this.#contractError('must list() paths, or objects with a path');
        const path = segmentsOf(listed.path)?.join('/');
        const version = path && (await this.#versionOf(module, path, dateOf(listed.lastModified)));
        if (path && version) found.set(path, version);
      });
      return this.#paths.replaceAll(found);
    });
  }

  write(path: string, text: string): Promise<void> {
    return this.#use(async (module) => {
      if (!module.put) throw this.#contractError('has no put(path, text)');
      await module.put(path, text);
    });
  }

  remove(path: string): Promise<boolean> {
    return this.#use(async (module) => {
      if (!module.remove) throw this.#contractError('has no remove(path)');
      if (!(await this.#get(module, path))) return false;
      await module.remove(path);
      return true;
    });
  }

  async close(): Promise<void> {
    const instance = this.#instance;
    this.#instance = undefined;
    if (instance) await this.#retire(instance);
  }

  async #versionOf(module: RepositoryModule, path: string, modified: Date | undefined): Promise<string | undefined> {
    if (modified) return `${this.#moduleVersion}/${modified.getTime()}`;
    const content = await this.#get(module, path);
    return content && versionOfText(content.source.text);
  }

  async #get(module: RepositoryModule, path: string): Promise<StoredContent | undefined> {
    const found = await module.get(path);
    if (found === undefined || found === null) return undefined;
    if (typeof found === 'string') return this.#cache.content(path, found);
    if (typeof found.text === 'string') return this.#cache.content(path, found.text, dateOf(found.lastModified));
    throw this.#contractError('must get() a string, an object with a text, or nothing');
  }

  async #use<T>(work: (module: RepositoryModule) => Promise<T>): Promise<T> {
    try {
      return await this.#withTimeout(this.#current().then(work));
    } catch (thrown) {
      const failure = locateInModule(thrown, 'repository-failed').copy();
      failure.place ??= this.settings.place;
      throw failure;
    }
  }

  #withTimeout<T>(work: Promise<T>): Promise<T> {
    const { limitSeconds } = this.settings;
    const message = `the repository "${this.name}" took more than ${limitSeconds} s`;
    return withTimeout(limitSeconds, work, () => new SiteError('repository-unavailable', message, { status: 503 }));
  }

  #file(): SiteFile {
    try {
      return this.settings.findFile();
    } catch (error) {
      throw locate(error, this.settings.place);
    }
  }

  async #current(): Promise<RepositoryModule> {
    const exports = await this.settings.modules.load(this.#file());
    const old = this.#instance;
    if (old?.exports === exports) return old.made;
    // The module re-exports the same object or class from a file that has not changed.
    if (old && old.exports.default === exports.default) return old.made;
    const made = this.#withTimeout(Promise.resolve(old && this.#retire(old)).then(() => this.#make(exports.default)));
    this.#instance = { exports, made };
    this.#moduleVersion++;
    made.catch(() => {
      if (this.#instance?.made === made) this.#instance = undefined;
    });
    return made;
  }

  async #make(exported: unknown): Promise<RepositoryModule> {
    const module = (await instantiate(exported, [this.settings.configuration])) as
      Partial<RepositoryModule> | null | undefined;
    if (typeof module?.get === 'function') return module as RepositoryModule;
    throw this.#contractError('must export by default an object with get(path), or a class or function that makes one');
  }

  async #retire({ made }: Instance): Promise<void> {
    const module = await made.catch(() => undefined);
    try {
      await this.#withTimeout(Promise.resolve(module?.close?.()));
    } catch (error) {
      logProblem(this.settings.log, 'error', locateInModule(error, 'repository-failed'));
    }
  }

  #contractError(problem: string): SiteError {
    return new SiteError('bad-repository-module', `the module of the repository "${this.name}" ${problem}`, {
      place: this.settings.place,
    });
  }
}
