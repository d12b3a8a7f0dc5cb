import { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';
import type { Locale } from '../../../locales/locale.js';
import { findServiceModule } from './find-class.js';
import { findPageOrigin } from './find-origin.js';
import { ignoreSiteErrors } from './ignore-errors.js';
import { Namespace } from './namespace.js';
import type { Origin } from './origin.js';
import type { ComponentSettings } from './settings.js';
import { applicationIn, WebApplication } from './web-application.js';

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
