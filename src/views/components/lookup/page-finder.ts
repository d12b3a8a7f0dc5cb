import { statSync } from 'node:fs';
import { SiteError } from '../../../errors/site-error.js';
import { FileRoot } from '../../../files/file-root.js';
import { packagePath } from '../../../files/package-path.js';
import { SiteFile } from '../../../files/site-file.js';
import type { Locale } from '../../../locales/locale.js';
import { findServiceModule } from './find-class.js';
import { findPageOrigin } from './find-origin.js';
import { applicationIn, Namespace, WebApplication, type Origin } from './namespace.js';
import type { ComponentSettings } from './settings.js';

/** Treats a broken file as absent. The pages that use it report the error. */
export function ignoreSiteErrors<T>(find: () => T): T | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof SiteError) return undefined;
    throw error;
  }
}

export interface FoundPage {
  /** Relative to the application, such as `admin/Users` or `ui:About`. */
  readonly name: string;
  /** Its path in the site, such as `/ui/About.html`. */
  readonly path: string;
  readonly origin: Origin;
}

export function splitName(written: string): [library: string | undefined, name: string] {
  const colon = written.indexOf(':');
  return colon < 0 ? [undefined, written] : [written.slice(0, colon), written.slice(colon + 1)];
}

/** Finds pages and engine services in one state of the files, without the code that runs them. */
export class PageFinder {
  readonly generation: number;
  readonly application: Namespace;
  /** The application and every library that could be read. */
  readonly namespaces: Namespace[] = [];
  readonly #pages = new Map<string, FoundPage>();

  constructor(readonly settings: ComponentSettings) {
    this.generation = settings.files.generation;
    const web = settings.webContext && new WebApplication(settings.webContext);
    const file = web ? web.file : applicationIn(new FileRoot(settings.files, settings.configFolder));
    this.application = new Namespace(settings, file, undefined, '', web);
    this.#open(() => this.application);
  }

  /** Opening a library hides its folder from static requests. One that is broken fails only the pages that use it. */
  #open(find: () => Namespace): void {
    ignoreSiteErrors(() => {
      const namespace = find();
      const names = namespace.libraryNames;
      this.namespaces.push(namespace);
      for (const name of names) this.#open(() => namespace.library(name));
    });
  }

  findPage(written: string, locale: Locale, from = this.application): FoundPage | undefined {
    const key = `${locale.tag} ${from.id} ${written}`;
    const known = this.#pages.get(key);
    if (known) return known;
    const [library, name] = splitName(written);
    if (name.split('/').some((segment) => /^(\.|$|(WEB|META)-INF$)|\\/i.test(segment))) return undefined;
    const namespace = library === undefined ? from : from.library(library);
    const origin = findPageOrigin(name, namespace, locale);
    if (!origin) return undefined;
    const { id, urlFolder } = namespace;
    const page = {
      name: id ? `${id}:${name}` : name,
      path: `${urlFolder}${name}.${this.settings.webContext && namespace.isWml ? 'wml' : 'html'}`,
      origin,
    };
    this.#pages.set(key, page);
    return page;
  }

  findService(name: string): SiteFile | undefined {
    return this.namespaces.reduce<SiteFile | undefined>(
      (found, next) => found ?? findServiceModule(name, next),
      undefined,
    );
  }
}

export const SERVICE_FOLDER = '/_service/';
export const RESTART = 'restart';

let ownFile: SiteFile | undefined;

/** A placeholder for the service module in the route of the built-in restart service. */
export function restartFile(): SiteFile {
  const path = packagePath('package.json');
  return (ownFile ??= new SiteFile(path, 'the restart service', statSync(path)));
}

/** The module of the engine service that answers a path of the site, if one does. */
export function serviceAt(path: string, finder: PageFinder): SiteFile | undefined {
  if (!path.startsWith(SERVICE_FOLDER)) return undefined;
  const name = path.slice(SERVICE_FOLDER.length);
  const { settings } = finder;
  const isRestart = name === RESTART && !settings.pageRoot.hasFolder(SERVICE_FOLDER) && !settings.staticFileAt(path);
  return finder.findService(name) ?? (isRestart ? restartFile() : undefined);
}
