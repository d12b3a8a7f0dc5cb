import path from 'node:path';
import { isWithin, segmentsOf } from '../urls/paths.js';
import type { RenderDependencies } from './render-dependencies.js';
import { Folder, statsOf, type FolderEntry } from './folder.js';
import type { SiteFile } from './site-file.js';
import type { SiteFiles } from './site-files.js';
import type { Source } from '../errors/source.js';
import { SiteError } from '../errors/site-error.js';

/** The limit for misses is low because requests can name any number of missing paths. */
const MAX_CACHED = { found: 50_000, missing: 200 };

/** Kubernetes keeps a volume's files in a folder such as `..2026_01_31`, and links to them through `..data`. */
function withoutMountFolders(top: string, segments: string[]): string[] {
  const isMountFolder = (name: string, index: number): boolean =>
    /^\.\.[^.]/.test(name) && statsOf(path.join(top, ...segments.slice(0, index), '..data'))?.isSymbolicLink() === true;
  return segments.filter((name, index) => index === segments.length - 1 || !isMountFolder(name, index));
}

/** Whether listings have a file or folder of this name: they leave out dotfiles and installed packages. */
export const isListed = (name: string): boolean =>
  (!name.startsWith('.') || name === '.well-known') && name !== 'node_modules';

export interface WalkedPath {
  path: string;
  /** What it leads to. Undefined for a link that is not followed. */
  kind: 'file' | 'folder' | undefined;
  isLink: boolean;
}

/** Looks up files under a root folder. Neither `..` nor a symlink can escape it. */
export class FileRoot {
  /** The folders of built-in sites that lie under this one. Only a `LayeredRoot` has any. */
  readonly builtIn: readonly FileRoot[] = [];
  #generation = -1;
  #top: Folder | undefined;
  readonly #found = new Map<string, SiteFile>();
  readonly #missing = new Set<string>();

  constructor(
    readonly files: SiteFiles,
    readonly path: string,
    /** Visitors ask for its files by path, so new ones have to pass the site's FileGate. */
    private readonly isGated = false,
  ) {
    files.links?.pin(path);
  }

  /** This root without the built-in files. */
  get own(): FileRoot {
    return this;
  }

  isBuiltIn(file: SiteFile): boolean {
    return this.builtInWith(file) !== undefined;
  }

  /** Tries the site's own folder and then each built-in one, for a search that takes several names in turn. */
  inFirstLayer<T>(search: (layer: FileRoot) => T | undefined): T | undefined {
    return this.builtIn.reduce((found, layer) => found ?? search(layer), search(this.own));
  }

  protected builtInWith(file: SiteFile): FileRoot | undefined {
    return this.builtIn.find((layer) => isWithin(layer.realPath, file.path));
  }

  /** With links resolved, as they were when the site started. */
  get realPath(): string {
    this.#catchUp();
    return this.#top?.path ?? this.path;
  }

  /** Another object once the root has been replaced. Undefined while it does not exist. */
  get top(): Folder | undefined {
    this.#catchUp();
    return this.#top;
  }

  /** The name to use in messages for a path under this root, whether or not it exists. */
  nameOf(relativePath: string): string {
    return this.files.nameOf(path.join(this.path, relativePath));
  }

  /** A miss is recorded in `dependencies` too, since the file may be created later. */
  find(relativePath: string, dependencies?: RenderDependencies): SiteFile | undefined {
    this.#catchUp();
    const file =
      this.#top &&
      (this.#found.get(relativePath) ?? (this.#missing.has(relativePath) ? undefined : this.#lookUp(relativePath)));
    if (dependencies?.isRecording) dependencies.dependOn(() => this.find(relativePath) === file, file?.name);
    return file;
  }

  /** The file's real path relative to the root, such as `/a/b.html`, with symlinks resolved. */
  pathOf(file: SiteFile): string {
    const top = this.#top?.path ?? this.path;
    return `/${withoutMountFolders(top, path.relative(top, file.path).split(path.sep)).join('/')}`.normalize();
  }

  /** Throws if a file is missing that a deploy may have removed just for the moment. */
  admitAbsence(relativePath: string): void {
    if (!this.files.gate) return;
    this.#catchUp();
    let folder = this.#top;
    for (const segment of segmentsOf(relativePath) ?? []) {
      const child = folder && this.#step(folder, segment);
      if (!(child instanceof Folder)) break;
      folder = child;
    }
    if (folder) this.files.gate.admit(folder.shrankAt, this.files.nameOf(folder.path));
  }

  /** Throws if a file that seems to be missing may be there, in a folder that cannot be read. */
  requireReadable(relativePath: string): void {
    let folder: Folder | SiteFile | undefined = this.top;
    for (const segment of segmentsOf(relativePath) ?? []) {
      if (!(folder instanceof Folder)) return;
      if (folder.isUnreadable)
        throw new SiteError('folder-unreadable', `the folder ${this.files.nameOf(folder.path)} cannot be read`, {
          hint: "Let the server's user read and enter it.",
        });
      folder = this.#step(folder, segment);
    }
  }

  folderAt(relativePath: string): Folder | undefined {
    this.#catchUp();
    const found = this.#resolve(relativePath);
    return found instanceof Folder ? found : undefined;
  }

  hasFolder(relativePath: string): boolean {
    return this.folderAt(relativePath) !== undefined;
  }

  /** What has this name in its folder. A link is not followed. */
  kindAt(relativePath: string): FolderEntry['kind'] | undefined {
    return this.folderAt(path.posix.dirname(relativePath))?.entries.get(path.posix.basename(relativePath))?.kind;
  }

  /** The names of the files and folders in a folder. */
  namesIn(relativePath: string): string[] {
    return [...(this.folderAt(relativePath)?.entries.keys() ?? [])];
  }

  /** The paths of all files under the root, sorted, without dotfiles and installed packages. */
  allPaths(): string[] {
    return this.#pathsOf('file');
  }

  /** The paths of the symlinks that are not followed, because they lead out of the root or to nothing. */
  linksOut(): string[] {
    return this.#pathsOf(undefined);
  }

  /** Everything that is listed under the root. Each folder is read when the walk reaches it. */
  *walk(): Generator<WalkedPath> {
    const { top } = this;
    if (top) yield* this.#walkIn(top, '', [top]);
  }

  *#walkIn(folder: Folder, prefix: string, ancestors: Folder[]): Generator<WalkedPath> {
    for (const [name, { kind }] of folder.entries) {
      if (!isListed(name)) continue;
      const child = kind === 'file' ? undefined : this.#step(folder, name);
      const isLink = kind === 'link';
      if (child instanceof Folder) {
        yield { path: prefix + name, kind: 'folder', isLink };
        if (!ancestors.includes(child)) yield* this.#walkIn(child, `${prefix}${name}/`, [...ancestors, child]);
      } else if (kind !== 'folder') yield { path: prefix + name, kind: child || !isLink ? 'file' : undefined, isLink };
    }
  }

  #pathsOf(kind: WalkedPath['kind']): string[] {
    const paths: string[] = [];
    for (const walked of this.walk()) if (walked.kind === kind) paths.push(walked.path);
    return paths.sort();
  }

  #lookUp(relativePath: string): SiteFile | undefined {
    const found = this.#resolve(relativePath);
    if (this.#found.size >= MAX_CACHED.found) this.#found.clear();
    if (this.#missing.size >= MAX_CACHED.missing) this.#missing.clear();
    if (found instanceof Folder || !found) return void this.#missing.add(relativePath);
    if (!this.isGated || this.#admit(relativePath, found)) this.#found.set(relativePath, found);
    return found;
  }

  /** A file comes to be at a path by a write, a new link, or the move of a folder above it. */
  #admit(relativePath: string, file: SiteFile): boolean {
    const { gate } = this.files;
    const changedAt = gate && this.files.changedAt(file);
    if (!gate || changedAt === undefined) return true;
    let time = 0;
    let current: Folder | SiteFile | undefined = this.#top;
    for (const segment of segmentsOf(relativePath) ?? []) {
      if (!(current instanceof Folder)) break;
      const entry = current.entries.get(segment);
      const linkedAt = entry?.kind === 'link' ? Math.min(statsOf(entry.path)?.ctimeMs ?? 0, Date.now()) : 0;
      time = Math.max(time, current.movedAt, entry?.appearedAt ?? 0, linkedAt);
      if (entry?.kind === 'file') time = Math.max(time, Math.min(changedAt, current.filledAt));
      current = this.#step(current, segment);
    }
    return gate.admit(Math.max(time, changedAt), file.name, time);
  }

  #catchUp(): void {
    if (this.#generation === this.files.generation) return;
    const real = this.files.locate(this.files.links?.pin(this.path) ?? this.path);
    this.#top = real !== undefined && statsOf(real)?.isDirectory() ? this.files.folder(real) : undefined;
    this.#found.clear();
    this.#missing.clear();
    this.#generation = this.files.generation;
  }

  #resolve(relativePath: string): Folder | SiteFile | undefined {
    const segments = this.#top && segmentsOf(relativePath);
    if (!segments) return undefined;
    let current: Folder | SiteFile | undefined = this.#top;
    for (const segment of segments) current = current instanceof Folder ? this.#step(current, segment) : undefined;
    return current;
  }

  #step(folder: Folder, name: string): Folder | SiteFile | undefined {
    const entry = folder.entries.get(name);
    if (entry?.kind !== 'link') return entry?.kind === 'folder' ? this.files.folder(entry.path) : folder.file(name);
    const real = this.files.locate(entry.path);
    if (real === undefined || !this.#top || !isWithin(this.#top.path, real)) return undefined;
    return statsOf(real)?.isDirectory() ? this.files.folder(real) : this.files.at(real);
  }
}

export function filesIn(root: FileRoot, wanted: RegExp): [path: string, file: SiteFile][] {
  return root.allPaths().flatMap((path): [string, SiteFile][] => {
    const file = wanted.test(path) && root.find(path);
    return file ? [[path, file]] : [];
  });
}

/** For a file whose encoding does not matter, or is reported by another check. */
export function sourceIfReadable(file: SiteFile): Source[] {
  try {
    return [file.peek()];
  } catch {
    return [];
  }
}
