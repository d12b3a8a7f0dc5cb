import { createHash } from 'node:crypto';
import { mkdir, readFile } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../../../errors/site-error.js';
import { replaceFile } from '../../../files/durable-files.js';
import type { StylesheetModules } from './stylesheet-files.js';

const FORMAT_VERSION = 1;

/** A file's first line. The rest is the compiled stylesheet. */
interface Header {
  version: number;
  /** The site's folder at the time, with which the URIs here and in the compiled stylesheet begin. */
  site: string;
  uri: string;
  compiler: string;
  /** The hash of each module as the compiler got it, so with its entities; null for one that could not be read. */
  modules: [uri: string, hash: string | null][];
  checksum: string;
}

export interface StoreSettings {
  readonly siteRoot: string;
  readonly dataRoot: string;
  readonly isWritable: boolean;
  /** The files of the compiler's own code. */
  compilerFiles(): string[];
  warn(message: string): void;
}

const hashOf = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex');

function moduleHash(modules: StylesheetModules, uri: string): string | null {
  try {
    return hashOf(modules.read(uri));
  } catch {
    return null;
  }
}

/**
 * Keeps compiled stylesheets across restarts, and across releases, each of which has a folder of its own. Whatever is
 * wrong with a file, its stylesheet is just compiled again.
 */
export class CompiledStore {
  readonly #site: string;
  #compiler: Promise<string> | undefined;

  constructor(private readonly settings: StoreSettings) {
    this.#site = pathToFileURL(path.join(settings.siteRoot, path.sep)).href;
  }

  /** Reads the stylesheet's files through `modules`, to see whether they are the ones that were compiled. */
  async find(name: string, uri: string, modules: StylesheetModules): Promise<string | undefined> {
    try {
      const text = await readFile(this.#pathOf(name), 'utf8');
      const end = text.indexOf('\n');
      const header = JSON.parse(text.slice(0, end)) as Header;
      const compiled = text.slice(end + 1);
      const moved = (old: string): string => old.split(header.site).join(this.#site);
      const isValid =
        header.version === FORMAT_VERSION &&
        moved(header.uri) === uri &&
        header.modules[0]?.[0] === header.uri &&
        header.compiler === (await this.#compilerHash()) &&
        header.checksum === hashOf(compiled) &&
        header.modules.every(([module, hash]) => moduleHash(modules, moved(module)) === hash);
      return isValid ? moved(compiled) : undefined;
    } catch {
      return undefined;
    }
  }

  async keep(name: string, uri: string, modules: StylesheetModules, compiled: string): Promise<void> {
    if (!this.settings.isWritable) return;
    const target = this.#pathOf(name);
    try {
      const header: Header = {
        version: FORMAT_VERSION,
        site: this.#site,
        uri,
        modules: [...modules.asked].map(([module, file]) => [module, file ? moduleHash(modules, module) : null]),
        compiler: await this.#compilerHash(),
        checksum: hashOf(compiled),
      };
      await mkdir(path.dirname(target), { recursive: true });
      await replaceFile(target, `${JSON.stringify(header)}\n${compiled}`);
    } catch (error) {
      this.settings.warn(`the stylesheet ${name} will be compiled again after a restart: ${messageOf(error)}`);
    }
  }

  #pathOf(name: string): string {
    return path.join(this.settings.dataRoot, 'xslt', `v${FORMAT_VERSION}`, `${hashOf(name)}.sef`);
  }

  #compilerHash(): Promise<string> {
    return (this.#compiler ??= Promise.all(this.settings.compilerFiles().map((file) => readFile(file))).then((files) =>
      hashOf(Buffer.concat(files)),
    ));
  }
}
