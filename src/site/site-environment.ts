import type { watch } from 'chokidar';
import type { Logger } from 'pino';
import { Assets } from '../assets/assets.js';
import { isWithin } from '../urls/paths.js';
import type { EncodingRule } from '../files/decode.js';
import { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { realPathOf, SiteFiles } from '../files/site-files.js';
import { setProcessZone, type TimeZone } from '../java/formats/time-zones.js';
import { logProblem } from '../logging/log.js';
import type { Delivery } from '../mail/mail.js';
import type { ModuleSettings } from '../modules/extension-module.js';
import { ModuleLoader, type ModuleExports } from '../modules/module-loader.js';
import type { RenderDependencies } from '../files/render-dependencies.js';
import { Secret } from '../sessions/secret.js';
import type { Locale } from '../locales/locale.js';
import { Locales } from '../locales/locales.js';
import { Messages } from '../locales/messages.js';
import { StaticFolder } from '../routing/static-folder.js';
import { markdownSettingsIn, SiteMarkdown } from '../content/markdown/site-markdown.js';
import { encodingRulesOf } from '../config/encoding-rules.js';
import { i18nWarnings } from '../config/i18n-module.js';
import type { SiteConfig } from '../config/site-config.js';
import { webContextOf } from '../config/web-application.js';
import type { Release } from '../server/reload/release.js';
import { velocityPropertiesOf, type VelocityProperties } from '../views/velocity/setup/properties.js';
import { withBuiltInFiles } from './built-in-sites.js';

export interface RunMode {
  production: boolean;
  /** False for a command that runs once: sessions are not stored. */
  isServing: boolean;
  /** Passed in by the server, so that a command that runs once does not load chokidar. */
  watch?: typeof watch;
  /** The process runs this site alone, and so takes its time zone. */
  ownsProcess?: boolean;
  /** Records everything a request reads, even if its page is uncacheable. */
  explains?: boolean;
  /** Gets the warnings of templates in place of the log, in production too. */
  templateWarnings?: Logger;
  /** What a site's modules get from `pagewright`. */
  ownExports: ModuleExports;
  /** For tests: objects that replace the services of these names. */
  services?: Readonly<Record<string, object>>;
  /** For tests: gets each mail in place of the mail server. */
  mail?: Delivery;
}

/** The configuration and shared resources that a site's components are built on. */
export class SiteEnvironment {
  readonly files: SiteFiles;
  readonly modules: ModuleLoader;
  readonly encodings: readonly EncodingRule[];
  readonly velocity: VelocityProperties;
  readonly locales: Locales;
  readonly timeZone: TimeZone;
  readonly dataRoot: string;
  readonly secret: Secret;
  readonly pageRoot: FileRoot;
  readonly serviceRoot: FileRoot;
  readonly messageRoot: FileRoot;
  readonly staticFolder: StaticFolder;
  /** The static root is the context of a Tapestry web application. */
  readonly isWebApplication: boolean;
  readonly autoEscape: boolean;
  /** How long any of the site's own code may take. */
  readonly actionSeconds: number;
  /** Where services and extensions are loaded from. */
  readonly moduleSettings: ModuleSettings;
  readonly markdown: SiteMarkdown;
  /** Where the repositories that are folders lie. */
  readonly contentFolders: string[] = [];
  /** The files and folders that hold accounts, and content that the site writes. */
  readonly storedPaths: string[] = [];
  readonly #privatePaths = new Set<string>();
  readonly #draftTests: ((file: SiteFile) => boolean)[] = [];
  readonly #closers: (() => unknown)[] = [];

  constructor(
    readonly config: SiteConfig,
    readonly log: Logger,
    readonly mode: RunMode,
    readonly release?: Release,
  ) {
    const onError = (error: unknown): void => logProblem(log, 'error', error);
    const gate = mode.production ? release?.gate : undefined;
    this.files = new SiteFiles(config.root, mode.watch && { watch: mode.watch, onError }, release?.links, gate);
    this.onClose(() => this.files.close());
    this.modules = new ModuleLoader(this.files, mode.ownExports);
    this.encodings = encodingRulesOf(config.element);
    this.velocity = velocityPropertiesOf(config);
    config.warnings.push(...i18nWarnings(config));
    this.locales = new Locales(config.element.getChild('locales'));
    this.timeZone = config.text('time-zone');
    if (mode.ownsProcess) setProcessZone(this.timeZone);
    this.messageRoot = this.sourceRoot('message-root', 'messages');
    this.pageRoot = withBuiltInFiles(this.rootAt(config.folderFor('page-root', 'pages')), 'pages', config.element);
    this.serviceRoot = this.sourceRoot('service-root', 'services');
    const webContext = webContextOf(config);
    this.isWebApplication = webContext !== undefined;
    const staticRoot = new FileRoot(this.files, webContext ?? config.folderFor('static-root', 'static'), true);
    this.staticFolder = new StaticFolder(
      withBuiltInFiles(staticRoot, 'static', config.element),
      this.#privatePaths,
      (file) => this.#draftTests.some((isDraft) => isDraft(file)),
      this.#assetsBeside(staticRoot),
    );
    this.autoEscape = config.flag('auto-escape', true);
    this.actionSeconds = config.limit('action-seconds', 30);
    this.moduleSettings = { root: this.serviceRoot, modules: this.modules, limitSeconds: this.actionSeconds };
    this.markdown = new SiteMarkdown(markdownSettingsIn(config.element, this.moduleSettings));
    this.dataRoot = config.dataRoot;
    this.secret = new Secret(config.text('secret'), this.dataRoot);
    this.keepPrivate(this.dataRoot, config.resolve('node_modules'));
  }

  /** A folder named `assets` that holds static files or content stays what it is, unless `<asset-root>` names it. */
  #assetsBeside(staticRoot: FileRoot): Assets {
    const { config, files, mode } = this;
    const root = new FileRoot(files, config.folderFor('asset-root', 'assets'));
    const isNamed = config.text('asset-root') !== undefined;
    if (isNamed) this.keepPrivate(root.path);
    const overlaps = (other: string): boolean => isWithin(other, root.realPath) || isWithin(root.realPath, other);
    const isTaken = (): boolean =>
      !isNamed && (config.isJPublish || [staticRoot.realPath, ...this.#privatePaths].some(overlaps));
    const holdsSite = (folder: string): boolean => [files.base, root.realPath].some((own) => isWithin(folder, own));
    const isContent = (diskPath: string): boolean =>
      [this.dataRoot, ...this.contentFolders]
        .map((folder) => realPathOf(folder) ?? folder)
        .some((folder) => isWithin(folder, diskPath) && !holdsSite(folder));
    return new Assets({
      files,
      root,
      staticRoot,
      isTaken,
      isContent,
      basePath: config.basePath,
      minify: mode.production,
    });
  }

  /** Registers files and folders that must never be served as static files. */
  keepPrivate(...diskPaths: string[]): void {
    // The real path stays private after a link on the way to it is swapped.
    for (const diskPath of diskPaths) this.#privatePaths.add(diskPath).add(realPathOf(diskPath) ?? diskPath);
  }

  /** For content that may share a folder with static files. */
  keepDraftsPrivate(isDraft: (file: SiteFile) => boolean): void {
    this.#draftTests.push(isDraft);
  }

  /** The folder that an element such as `page-root` names. */
  sourceRoot(name: string, fallback: string): FileRoot {
    return withBuiltInFiles(this.rootAt(this.config.folderFor(name, fallback), false), fallback, this.config.element);
  }

  /** A folder of the site's sources. Those that visitors ask for by path, pages and content, are gated. */
  rootAt(folder: string, isGated = true): FileRoot {
    this.keepPrivate(folder);
    return new FileRoot(this.files, folder, isGated);
  }

  messagesFor(locale: Locale, dependencies?: RenderDependencies): Messages {
    return new Messages(this.messageRoot, 'messages.properties', locale, dependencies, this.timeZone);
  }

  onClose(closer: () => unknown): void {
    this.#closers.push(closer);
  }

  /** Closes resources in reverse order of creation, continuing past failures. */
  async close(): Promise<void> {
    for (const closer of this.#closers.splice(0).reverse()) {
      try {
        await closer();
      } catch (error) {
        logProblem(this.log, 'error', error);
      }
    }
  }
}
