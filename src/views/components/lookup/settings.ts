import type { Logger } from 'pino';
import type { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';
import type { SiteFiles } from '../../../files/site-files.js';
import type { ModuleLoader } from '../../../modules/module-loader.js';
import type { Place } from '../../../errors/source.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { Locale } from '../../../locales/locale.js';
import type { Messages } from '../../../locales/messages.js';
import type { NamespaceSpecification } from '../syntax/specification.js';
import type { TimeZone } from '../../../java/formats/time-zones.js';

/** What the component view needs from the site. */
export interface ComponentSettings {
  readonly files: SiteFiles;
  readonly modules: ModuleLoader;
  readonly log: Logger;
  readonly basePath: string;
  readonly timeZone: TimeZone;
  readonly locales: readonly Locale[];
  /** The folder of config.xml, in which an `.application` file may lie. */
  readonly configFolder: string;
  /** The static root, if the site is a Tapestry web application. */
  readonly webContext: FileRoot | undefined;
  readonly pageRoot: FileRoot;
  readonly componentRoot: FileRoot;
  readonly serviceRoot: FileRoot;
  /** False where the page root also holds content or Velocity templates, which must not turn into pages. */
  readonly allowsBarePages: boolean;
  /** The declarations in config.xml. Its `meta` also applies to libraries. */
  readonly declared: Pick<NamespaceSpecification, 'libraries' | 'services' | 'meta'>;
  /** Where config.xml gives each setting. */
  readonly settingPlaces: ReadonlyMap<string, Place | undefined>;
  /** Whether Velocity escapes the data that it prints. */
  readonly autoEscape: boolean;
  readonly limits: { readonly seconds: number; readonly loopTurns: number; readonly outputSize: number };
  /** Keeps a file or a folder from being served as a static one. */
  keepPrivate(diskPath: string): void;
  /** Keeps the files that pass the test from being served as static ones. */
  keepPrivateIf(isPrivate: (file: SiteFile) => boolean): void;
  /** Whether a file of the static root is one of the site's own, such as an action or a Velocity template. */
  isPrivate(file: SiteFile): boolean;
  staticFileAt(path: string): SiteFile | undefined;
  messagesFor(locale: Locale): Messages;
  /** Undefined when the site has no such service. */
  serviceNamed(name: string, exchange: Exchange): unknown;
}
