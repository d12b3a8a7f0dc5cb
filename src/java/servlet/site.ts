import type { Configuration } from '../../xml/xml-element.js';
import type { Context } from '../../exchange/variables.js';
import type { CharacterEncodingMap } from './encoding-map.js';
import type { Enumeration } from './enumeration.js';

/** The configuration getters of JPublish's SiteContext and ServletContext that templates may use. */
export interface SiteSettings {
  getDefaultPage(): string;
  getDefaultTemplate(): string;
  getDefaultMimeType(): string;
  getPageSuffix(): string;
  getActionIdentifier(): string;
  isParameterActionsEnabled(): boolean;
  isProtectReservedNames(): boolean;
  isDebug(): boolean;
  getDisableSessionPaths(): string[];
  /** The name of the renderer's class. */
  getViewRenderer(): string;
  getCharacterEncodingManager(): { getMap(path: string): CharacterEncodingMap; getDefaultMap(): CharacterEncodingMap };
  getMimeTypeMap(): { getMimeType(suffix: string): string };
  getMimeType(fileName: string): string | null;
  getContextPath(): string;
  getServletContextName(): string;
  getServerInfo(): string;
}

/** Members hidden from templates: disk paths, parameters that may be passwords, and running actions. */
export interface SiteInternals {
  getRoot(): string;
  getContextRoot(): string;
  getWebInfPath(): string;
  getConfigurationFile(): string | null;
  getPageRoot(): string;
  getTemplateRoot(): string;
  getActionRoot(): string;
  getStaticRoot(): string;
  getRealPageRoot(): string;
  getRealTemplateRoot(): string;
  getRealActionRoot(): string;
  getRealStaticRoot(): string;
  /** Null for a path that leaves the site's root. */
  getRealPath(path: string): string | null;
  /** A `<context-param>` of WEB-INF/web.xml. */
  getInitParameter(name: string): string | null;
  getInitParameterNames(): Enumeration<string>;
  getActionManager(): { execute(name: string, context: Context, configuration?: Configuration): Promise<void> };
  log(message: string, error?: unknown): void;
}
