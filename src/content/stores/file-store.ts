import { mkdir, realpath, unlink } from 'node:fs/promises';
import path from 'node:path';
import { encodingRuleFor, type EncodingRule } from '../../files/decode.js';
import type { FileRoot } from '../../files/file-root.js';
import { isLeftover } from '../../files/folder.js';
import type { SiteFile } from '../../files/site-file.js';
import { realPathOf } from '../../files/site-files.js';
import { isWithin, withoutSuffix } from '../../urls/paths.js';
import type { RenderDependencies } from '../../files/render-dependencies.js';
import { SiteError } from '../../errors/site-error.js';
import type { ContentStore, StoredContent } from '../store.js';
import { replaceFile, syncFolder } from '../../files/durable-files.js';
import { FileVersions } from './file-versions.js';

type Announcer = (realPath: string) => Promise<unknown>;

let announcer: Announcer | undefined;

/** For a process that serves the same folders as others. `announce` resolves once they can see the change. */
export function setWriteAnnouncer(announce: Announcer): void {
  announcer = announce;
}

async function announceWrite(realPath: string): Promise<void> {
  await announcer?.(realPath);
}

/** Names that FileRoot ignores. Content stored under them could not be read back. */
const isHiddenName = (name: string): boolean =>
  name.split('/').some((part) => part === 'node_modules' || isLeftover(part));

/** Content in a folder. */
export class FileStore implements ContentStore {
  readonly #stored = new WeakMap<SiteFile, StoredContent>();
  readonly listing: FileVersions;
  /** The roots of the site's untrusted, writable repositories, which may overlap this one. */
  visitorsRoots: readonly FileRoot[] = [];

  constructor(
    readonly root: FileRoot,
    private readonly configRoot: FileRoot | undefined,
    private readonly encodings: readonly EncodingRule[],
    private readonly inputEncoding: string | undefined,
  ) {
    this.listing = new FileVersions(root, (name) => this.fileAt(name));
  }

  read(name: string, dependencies?: RenderDependencies): StoredContent | undefined {
    const file = this.fileAt(name, dependencies);
    if (!file) return undefined;
    const source = file.source(this.#encodingOf(name));
    let stored = this.#stored.get(file);
    if (stored?.source !== source) this.#stored.set(file, (stored = { source, lastModified: file.modified }));
    return stored;
  }

  versions(dependencies?: RenderDependencies): ReadonlyMap<string, unknown> {
    const versions = this.listing.current;
    if (dependencies?.isRecording) dependencies.dependOn(() => this.listing.isAt(versions));
    return versions;
  }

  /** The XML file in `config-dir` that goes with a piece of content. */
  configFileOf(name: string, dependencies?: RenderDependencies): SiteFile | undefined {
    const configName = `${withoutSuffix(name)}.xml`;
    this.configRoot?.requireReadable(configName);
    return this.configRoot?.find(configName, dependencies);
  }

  async write(name: string, text: string): Promise<void> {
    if (isHiddenName(name)) throw new SiteError('invalid-path', `"${name}" cannot be the name of a stored file`);
    // A byte order mark wins over the configured encoding, which may not have all the characters.
    const needsMark = text.startsWith('\ufeff') || !/^utf-?8$/i.test(this.#encodingOf(name) ?? 'utf-8');
    await this.#change(name, async (target) => {
      const firstMade = await mkdir(path.dirname(target), { recursive: true });
      await replaceFile(target, needsMark ? `\ufeff${text}` : text);
      for (let made = path.dirname(target); firstMade && isWithin(firstMade, made); made = path.dirname(made)) {
        await syncFolder(path.dirname(made));
      }
    });
  }

  async remove(name: string): Promise<boolean> {
    if (!this.fileAt(name)) return false;
    let wasThere = true;
    await this.#change(name, (target) =>
      unlink(target).catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'ENOENT') throw error;
        wasThere = false;
      }),
    );
    return wasThere;
  }

  async #change(name: string, change: (target: string) => Promise<void>): Promise<void> {
    try {
      const target = await this.#targetOf(name);
      await change(target);
      await syncFolder(path.dirname(target));
      this.root.files.wrote(target);
      await announceWrite(target);
    } catch (cause) {
      if (cause instanceof SiteError) throw cause;
      const { code } = cause as NodeJS.ErrnoException;
      throw new SiteError('file-unwritable', `${this.root.nameOf(name)} could not be changed: ${code}`, { cause });
    }
  }

  /** Follows links one folder at a time, so that nothing is made outside the root. */
  async #targetOf(name: string): Promise<string> {
    await mkdir(this.root.path, { recursive: true });
    const top = await realpath(this.root.path);
    const config = this.configRoot && (realPathOf(this.configRoot.path) ?? this.configRoot.path);
    const segments = name.split('/');
    let target = top;
    for (const [index, segment] of segments.entries()) {
      // The name on disk may use another Unicode normalization form.
      const next = this.root.files.folder(target).entries.get(segment)?.path ?? path.join(target, segment);
      const real = index < segments.length - 1 ? realPathOf(next) : undefined;
      target = real ?? path.join(next, ...segments.slice(index + 1));
      if (!isWithin(top, target) || (config && isWithin(config, target))) {
        throw new SiteError('path-outside-repository', `"${name}" leads out of the content of ${this.root.nameOf('')}`);
      }
      if (!real) break;
    }
    return target;
  }

  /** The file at a stored path, unless it lies in `config-dir`. */
  fileAt(name: string, dependencies?: RenderDependencies): SiteFile | undefined {
    const file = this.root.find(name, dependencies);
    return file && this.configRoot && isWithin(this.configRoot.path, file.path) ? undefined : file;
  }

  /** Whether a visitor may have written the file at a stored path. */
  isVisitors(name: string): boolean {
    if (this.visitorsRoots.length === 0) return false;
    const diskPath = this.root.find(name)?.path ?? path.join(this.root.realPath, name);
    return this.visitorsRoots.some((root) => isWithin(root.realPath, diskPath));
  }

  #encodingOf(name: string): string | undefined {
    const rule = encodingRuleFor(this.encodings, `/${name}`);
    return rule?.page ?? rule?.template ?? this.inputEncoding;
  }
}
