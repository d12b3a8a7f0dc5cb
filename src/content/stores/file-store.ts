import { createHash } from 'node:crypto';
import { mkdir, realpath, unlink } from 'node:fs/promises';
import path from 'node:path';
import { encodingRuleFor, type EncodingRule } from '../../files/decode.js';
import type { FileRoot } from '../../files/file-root.js';
import { isLeftover, statsOf } from '../../files/folder.js';
import { MAX_TEXT_BYTES, SiteFile } from '../../files/site-file.js';
import { realPathOf } from '../../files/site-files.js';
import { isWithin, withoutSuffix } from '../../urls/paths.js';
import type { RenderDependencies } from '../../files/render-dependencies.js';
import { SiteError } from '../../errors/site-error.js';
import type { ContentStore, StoredContent, TextChange } from '../store.js';
import { replaceFile, syncFolder } from '../../files/durable-files.js';
import { FileVersions } from './file-versions.js';
import type { Versions } from './listing.js';
import { withFileLock } from './locks.js';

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
    readonly configRoot: FileRoot | undefined,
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

  versions(dependencies?: RenderDependencies): Versions {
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

  readFile(name: string, dependencies?: RenderDependencies): SiteFile | undefined {
    return this.fileAt(name, dependencies);
  }

  write(name: string, text: string): Promise<void> {
    return this.#withLock(name, (target) => this.#replaceText(name, target, text, this.#onDisk(name, target)));
  }

  writeBytes(name: string, bytes: Buffer): Promise<void> {
    return this.#withLock(name, (target) => this.#replace(name, target, bytes));
  }

  update(name: string, change: TextChange): Promise<void> {
    return this.#withLock(name, async (target) => {
      const file = this.#onDisk(name, target);
      const text = await change(file && { source: file.source(this.#encodingOf(name)), lastModified: file.modified });
      if (text === undefined) return;
      // A text editor or git takes no lock.
      if (file ? !file.isStill(statsOf(file.path)) : statsOf(target)) {
        const message = `${this.root.nameOf(name)} was changed by another program during the update`;
        throw new SiteError('content-changed', message, { status: 409 });
      }
      await this.#replaceText(name, target, text, file);
    });
  }

  async remove(name: string): Promise<boolean> {
    if (!this.fileAt(name)) return false;
    return this.#withLock(name, async (target) => {
      if (!statsOf(target)) return false;
      await this.#change(name, target, () => unlink(target));
      return true;
    });
  }

  /** The watcher may not yet have reported what another process wrote. */
  #onDisk(name: string, target: string): SiteFile | undefined {
    const real = statsOf(target)?.isSymbolicLink() ? this.fileAt(name)?.path : target;
    const stats = real === undefined ? undefined : statsOf(real);
    return real && stats?.isFile() ? new SiteFile(real, this.root.nameOf(name), stats) : undefined;
  }

  async #replaceText(name: string, target: string, text: string, old: SiteFile | undefined): Promise<void> {
    const encoding = this.#encodingOf(name);
    const isReadable = old !== undefined && old.size <= MAX_TEXT_BYTES;
    if (isReadable && old.peek(encoding).text === text) return;
    // A byte order mark wins over the configured encoding, which may not have all the characters.
    const hadMark = isReadable && old.bytes().toString('utf8', 0, 3) === '\ufeff';
    const needsMark = hadMark || text.startsWith('\ufeff') || !/^utf-?8$/i.test(encoding ?? 'utf-8');
    await this.#replace(name, target, needsMark ? `\ufeff${text}` : text);
  }

  #replace(name: string, target: string, content: string | Buffer): Promise<void> {
    return this.#change(name, target, async () => {
      const firstMade = await mkdir(path.dirname(target), { recursive: true });
      await replaceFile(target, content);
      for (let made = path.dirname(target); firstMade && isWithin(firstMade, made); made = path.dirname(made)) {
        await syncFolder(path.dirname(made));
      }
    });
  }

  async #change(name: string, target: string, change: () => Promise<void>): Promise<void> {
    try {
      await change();
      await syncFolder(path.dirname(target));
      this.root.files.wrote(target);
      await announceWrite(target);
    } catch (cause) {
      throw this.#unwritable(name, cause);
    }
  }

  /** The lock lies in the root, since the file's own folder may not exist, under a name that listings ignore. */
  async #withLock<T>(name: string, work: (target: string) => Promise<T>): Promise<T> {
    if (isHiddenName(name)) throw new SiteError('invalid-path', `"${name}" cannot be the name of a stored file`);
    let isLocked = false;
    try {
      const target = await this.#targetOf(name);
      const top = await realpath(this.root.path);
      const key = path.relative(top, target).normalize();
      const lock = path.join(top, `.~lock.${createHash('sha256').update(key).digest('hex').slice(0, 32)}`);
      return await withFileLock(lock, this.root.nameOf(name), () => {
        isLocked = true;
        return work(target);
      });
    } catch (cause) {
      throw isLocked ? cause : this.#unwritable(name, cause);
    }
  }

  #unwritable(name: string, cause: unknown): SiteError {
    if (cause instanceof SiteError) return cause;
    const { code } = cause as NodeJS.ErrnoException;
    return new SiteError('file-unwritable', `${this.root.nameOf(name)} could not be changed: ${code}`, { cause });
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
