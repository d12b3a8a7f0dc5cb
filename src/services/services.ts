import type { SiteFiles } from '../files/site-files.js';
import type { ModuleSettings } from '../modules/extension-module.js';
import { locate, SiteError } from '../errors/site-error.js';
import { waitAtMost } from '../modules/timeout.js';
import { readXml } from '../xml/read-xml.js';
import { byName, placeOf, type XmlElement } from '../xml/xml-element.js';
import type { SessionData } from '../sessions/session-data.js';
import { PerRequest, type Exchange } from '../exchange/exchange.js';
import { ApplicationScope } from './application-scope.js';
import { declarationOf, declaringFile, withPortingAdvice, type Declaration } from './declaration.js';
import { Instances, ignoreUnhandledRejection, type Instance, type InstanceSettings } from './instances.js';
import { ServiceModule, type LoadedService } from './service-module.js';
import { bindToSession, restoreService, servicesStoredIn, type StoredService } from './session-scope.js';

const servicesOfPage = ({ pageState }: Exchange): ReadonlyMap<string, XmlElement> =>
  pageState.definitionOrBlank.services;

interface ServiceInUse {
  readonly loaded: LoadedService;
  readonly instance: Instance;
}

/** The objects that `<service>` elements give to actions and templates. */
export class Services {
  /** The names of the services that config.xml declares. */
  readonly names: string[];
  readonly #siteWide: ReadonlyMap<string, XmlElement>;
  readonly #files: SiteFiles;
  readonly #modules = new Map<string, ServiceModule>();
  readonly #instances: Instances;
  readonly #application: ApplicationScope;
  readonly #inUse = new PerRequest<Map<string, ServiceInUse>>();
  readonly #stopWatching: () => void;

  constructor(
    elements: XmlElement[],
    private readonly settings: ModuleSettings & InstanceSettings,
    /** Objects that a test gives in place of services, by name. */
    private readonly standIns: ReadonlyMap<string, object>,
  ) {
    this.#siteWide = byName(elements);
    this.names = [...this.#siteWide.keys()];
    this.#files = settings.root.files;
    this.#instances = new Instances(settings);
    this.#application = new ApplicationScope(this.#instances, this.#files);
    this.#stopWatching = this.#files.onChange(() => {
      this.#application.retireRedeclared();
      for (const module of this.#modules.values()) void module.prepare();
    });
  }

  areUsedBy(exchange: Exchange): boolean {
    return this.#siteWide.size > 0 || servicesOfPage(exchange).size > 0;
  }

  /** Loads the modules of the services that a request could use, so that `provide` need not wait. Never fails. */
  async prepare(exchange: Exchange): Promise<void> {
    const elements = [...this.#siteWide.values(), ...servicesOfPage(exchange).values()];
    await Promise.all(this.#toLoad(elements).map((declaration) => this.#moduleOf(declaration).prepare()));
  }

  /** Undefined if no service has this name. A page's service shadows one from config.xml. */
  provide(name: string, exchange: Exchange): unknown {
    const element = servicesOfPage(exchange).get(name) ?? this.#siteWide.get(name);
    if (!element) return undefined;
    const { dependencies } = exchange;
    const declaration = declarationOf(element);
    const standIn = this.standIns.get(name);
    if (standIn || !declaration.isPure) dependencies.markUncacheable('a service');
    if (standIn) return standIn;
    const { loaded, instance } = this.#use(declaration, exchange);
    if (declaration.isPure && dependencies.isRecording) {
      const module = this.#moduleOf(declaration);
      if (module.isCurrent(loaded)) dependencies.dependOn(() => module.isCurrent(loaded), loaded.file.name);
      else dependencies.markUncacheable('a service that was reloading');
    }
    return instance;
  }

  /** Preloads modules for `outsideRequest`. No client is waiting, so the limit is `action-seconds`. */
  async prepareAll(): Promise<void> {
    const shared = this.#toLoad([...this.#siteWide.values()]).filter(({ scope }) => scope === 'application');
    const loading = Promise.all(shared.map((declaration) => this.#moduleOf(declaration).prepareFully()));
    // After a timeout, using the module throws `service-still-loading`.
    await waitAtMost(this.settings.limitSeconds, loading);
  }

  outsideRequest(name: string): unknown {
    const element = this.#siteWide.get(name);
    if (!element) return undefined;
    if (this.standIns.has(name)) return this.standIns.get(name);
    const declaration = declarationOf(element);
    if (declaration.scope === 'application') return this.#application.get(declaration, this.#loaded(declaration));
    throw new SiteError('service-needs-request', `the service "${name}" exists only during a request`, {
      place: placeOf(element, 'scope'),
    });
  }

  /** Recreates each service stored in an ended session, in order to call its `close()`. */
  endSession(data: SessionData): void {
    for (const stored of servicesStoredIn(data)) {
      void this.#instances.closing(stored.name, async () => {
        const declaration = this.#declarationFor(stored);
        if (!declaration || this.standIns.has(stored.name)) return;
        await this.#moduleOf(declaration).prepareFully();
        const instance = await this.#instances.make(declaration, this.#loaded(declaration));
        void this.#instances.close(stored.name, restoreService(instance, stored));
      });
    }
  }

  async close(): Promise<void> {
    this.#stopWatching();
    await this.#instances.allClosed();
    await this.#application.close();
  }

  #toLoad(elements: XmlElement[]): Declaration[] {
    return elements.map(declarationOf).filter(({ name }) => !this.standIns.has(name));
  }

  /** A request keeps the same instance throughout, even if the module reloads meanwhile. */
  #use(declaration: Declaration, exchange: Exchange): ServiceInUse {
    let inUse = this.#inUse.get(exchange);
    if (!inUse) this.#inUse.set(exchange, (inUse = new Map<string, ServiceInUse>()));
    const key = declaration.scope + declaration.identity;
    let service = inUse.get(key);
    if (!service) {
      const loaded = this.#loaded(declaration);
      inUse.set(key, (service = { loaded, instance: this.#instanceFor(declaration, loaded, exchange) }));
    }
    return service;
  }

  #instanceFor(declaration: Declaration, loaded: LoadedService, exchange: Exchange): Instance {
    if (declaration.scope === 'application') return this.#application.get(declaration, loaded, exchange);
    const instance = this.#instances.make(declaration, loaded);
    if (declaration.scope === 'session') {
      const bind = (made: object): object => bindToSession(made, declaration, exchange);
      return instance instanceof Promise ? ignoreUnhandledRejection(instance.then(bind)) : bind(instance);
    }
    exchange.onFinish(() => this.#instances.close(declaration.name, instance));
    return instance;
  }

  /** Undefined once the site no longer declares the service. */
  #declarationFor({ name, module, declaredIn }: StoredService): Declaration | undefined {
    const isSame = (declaration: Declaration): boolean =>
      declaration.name === name && declaration.module === module && declaration.scope === 'session';
    const siteWide = [...this.#siteWide.values()].map(declarationOf).find(isSame);
    const file = siteWide ? undefined : declaringFile(this.#files, declaredIn);
    return file ? readXml(file.source()).getChildren('service').map(declarationOf).find(isSame) : siteWide;
  }

  #loaded(declaration: Declaration): LoadedService {
    try {
      return this.#moduleOf(declaration).loaded;
    } catch (error) {
      throw locate(withPortingAdvice(error, declaration, this.settings.root), placeOf(declaration.element, 'module'));
    }
  }

  #moduleOf({ module: name }: Declaration): ServiceModule {
    let module = this.#modules.get(name);
    if (!module) {
      module = new ServiceModule(name, this.settings, (old) => this.#application.retireCreatedFrom(old));
      this.#modules.set(name, module);
    }
    return module;
  }
}
