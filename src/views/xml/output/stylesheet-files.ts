import { statSync } from 'node:fs';
import path from 'node:path';
import { unescape } from 'node:querystring';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { SiteError } from '../../../errors/site-error.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { FileRoot } from '../../../files/file-root.js';
import { packagePath } from '../../../files/package-path.js';
import type { RenderDependencies } from '../../../files/render-dependencies.js';
import { SiteFile } from '../../../files/site-file.js';
import { realPathOf } from '../../../files/site-files.js';
import { isWithin } from '../../../urls/paths.js';
import { readXml } from '../../../xml/read-xml.js';
import { withEntitiesSpeltOut } from './entities.js';

const SHIPPED_NAME = 'pagewright.xsl';
const SHIPPED_PATH = packagePath(`src/views/xml/output/${SHIPPED_NAME}`);
const CONFIDENTIAL = /\/\.|\.(db|db-wal|db-shm|sqlite3?|key|pem|log)$/i;

function diskPathOf(uri: string): string | undefined {
  if (!uri.startsWith('file:///') || /%2f/i.test(uri)) return undefined;
  return fileURLToPath(uri.replace(/%(?![\da-f]{2})/gi, '%25'));
}

/** What a stylesheet may read: the site's files, except its configuration and data. */
export class StylesheetFiles {
  #shipped: SiteFile | undefined;

  constructor(
    readonly stylesheets: FileRoot,
    private readonly site: FileRoot,
    private readonly closedPaths: readonly string[],
    private readonly isKeptFrom: (exchange: Exchange, file: SiteFile) => Promise<boolean>,
  ) {}

  uriOf(stylesheet: string): string {
    return pathToFileURL(path.join(this.stylesheets.path, stylesheet)).href;
  }

  isUnderRoot(uri: string): boolean {
    const diskPath = diskPathOf(uri);
    return diskPath !== undefined && isWithin(this.stylesheets.path, diskPath);
  }

  find(uri: string, dependencies?: RenderDependencies): SiteFile | undefined {
    const diskPath = diskPathOf(uri);
    if (diskPath === undefined) return undefined;
    const root = [this.stylesheets, this.site].find((candidate) => isWithin(candidate.path, diskPath));
    const file = root?.find(path.relative(root.path, diskPath), dependencies);
    if (root && file) return CONFIDENTIAL.test(root.pathOf(file)) || this.#isClosed(file) ? undefined : file;
    if (path.basename(diskPath) !== SHIPPED_NAME || !root) return undefined;
    return (this.#shipped ??= new SiteFile(SHIPPED_PATH, SHIPPED_NAME, statSync(SHIPPED_PATH)));
  }

  get(uri: string, dependencies?: RenderDependencies): SiteFile {
    const file = this.find(uri, dependencies);
    if (file) return file;
    throw this.#notFound(uri);
  }

  /** For `document()` and its kin, whose path may come from the visitor. */
  async textFor(uri: string, exchange: Exchange): Promise<string> {
    const file = this.get(uri, exchange.dependencies);
    if (await this.isKeptFrom(exchange, file)) throw this.#notFound(uri);
    return file.source().text;
  }

  #notFound(uri: string): SiteError {
    const message = `${this.withoutDiskPaths(uri)} is not a file of the site that a stylesheet may read`;
    return new SiteError('file-not-found', message);
  }

  withoutDiskPaths(message: string): string {
    return message.replace(/file:\/\/\/[^\s"'()]*/g, (uri) => {
      const diskPath = unescape(uri.slice('file://'.length));
      const isOurs = [this.stylesheets, this.site].some((root) => isWithin(root.path, diskPath));
      return isOurs ? this.site.files.nameOf(diskPath) : `…/${path.basename(diskPath)}`;
    });
  }

  #isClosed(file: SiteFile): boolean {
    return this.closedPaths.some((closed) => isWithin(realPathOf(closed) ?? closed, file.path));
  }
}

/** The files that one compilation of a stylesheet reads. */
export class StylesheetModules {
  /** Each file that the compiler asked for, found or not, by URI. */
  readonly asked = new Map<string, SiteFile | undefined>();
  readonly #entityFiles = new Map<string, SiteFile | undefined>();
  readonly #texts = new Map<string, string>();

  constructor(private readonly files: StylesheetFiles) {}

  /** The text for the compiler. */
  read(uri: string): string {
    const { files } = this;
    let text = this.#texts.get(uri);
    if (text !== undefined) return text;
    this.asked.set(uri, files.find(uri));
    text = withEntitiesSpeltOut(files.get(uri).source(), uri, (entityUri) => {
      if (files.isUnderRoot(uri) && !files.isUnderRoot(entityUri)) return undefined;
      const file = files.find(entityUri);
      this.#entityFiles.set(entityUri, file);
      return file?.source().text;
    });
    this.#texts.set(uri, text);
    return text;
  }

  /** Locates malformed XML more precisely than Saxon does. */
  requireWellFormed(uri: string): void {
    readXml({ name: this.files.get(uri).name, text: this.read(uri) });
  }

  get areCurrent(): boolean {
    return [...this.asked, ...this.#entityFiles].every(([uri, file]) => this.files.find(uri) === file);
  }

  addTo(dependencies: RenderDependencies): void {
    for (const [uri, file] of [...this.asked, ...this.#entityFiles])
      dependencies.dependOn(() => this.files.find(uri) === file, file?.name);
  }

  clear(): void {
    for (const map of [this.asked, this.#entityFiles, this.#texts]) map.clear();
  }
}
