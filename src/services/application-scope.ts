import { makeShared } from '../access/dry-run.js';
import type { SiteFile } from '../files/site-file.js';
import type { SiteFiles } from '../files/site-files.js';
import type { Exchange } from '../exchange/exchange.js';
import { declaringFile, type Declaration } from './declaration.js';
import type { Instance, Instances } from './instances.js';
import type { LoadedService } from './service-module.js';

interface SharedInstance {
  readonly key: unknown;
  readonly name: string;
  readonly loaded: LoadedService;
  readonly instance: Instance;
  /** The version of each file that declares this instance. An edit of one retires the instance. */
  readonly declaredIn: Map<string, SiteFile | undefined>;
  /** How many requests are using it. */
  users: number;
}

/** Application-scoped services. Pages with equivalent declarations share one instance. */
export class ApplicationScope {
  readonly #current = new Map<unknown, SharedInstance>();
  /** Instances that were replaced. Each is closed when the last request using it ends. */
  readonly #retired = new Set<SharedInstance>();

  constructor(
    private readonly instances: Instances,
    private readonly files: SiteFiles,
  ) {}

  get(declaration: Declaration, loaded: LoadedService, exchange?: Exchange): Instance {
    // An exported object is one instance however it is declared, and only a reload of its module gives another.
    const isFactory = typeof loaded.exports.default === 'function';
    const key = isFactory ? declaration.identity : loaded;
    const shared = this.#current.get(key) ?? this.#create(key, declaration, loaded);
    if (isFactory && exchange && !shared.declaredIn.has(declaration.declaredIn)) {
      shared.declaredIn.set(declaration.declaredIn, declaringFile(this.files, declaration.declaredIn));
    }
    if (exchange) {
      shared.users++;
      exchange.onFinish(() => {
        if (--shared.users === 0) this.#closeIfRetired(shared);
      });
    }
    return shared.instance;
  }

  retireCreatedFrom(old: LoadedService): void {
    for (const shared of this.#current.values()) if (shared.loaded === old) this.#retire(shared);
  }

  retireRedeclared(): void {
    for (const shared of this.#current.values()) {
      if ([...shared.declaredIn].some(([name, file]) => declaringFile(this.files, name) !== file)) this.#retire(shared);
    }
  }

  /** Closes in reverse order of creation, since later services may depend on earlier ones. */
  async close(): Promise<void> {
    const open = [...this.#retired, ...this.#current.values()].reverse();
    this.#retired.clear();
    this.#current.clear();
    for (const { name, instance } of open) await this.instances.close(name, instance);
  }

  #create(key: unknown, declaration: Declaration, loaded: LoadedService): SharedInstance {
    const instance = makeShared(() => this.instances.make(declaration, loaded));
    const shared: SharedInstance = { key, name: declaration.name, loaded, instance, declaredIn: new Map(), users: 0 };
    this.#current.set(key, shared);
    // A factory that failed is tried again at the next use.
    if (instance instanceof Promise) instance.catch(() => this.#current.get(key) === shared && this.#retire(shared));
    return shared;
  }

  #retire(shared: SharedInstance): void {
    this.#current.delete(shared.key);
    this.#retired.add(shared);
    if (shared.users === 0) this.#closeIfRetired(shared);
  }

  #closeIfRetired(shared: SharedInstance): void {
    if (this.#retired.delete(shared)) void this.instances.close(shared.name, shared.instance);
  }
}
