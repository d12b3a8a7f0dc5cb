import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { isWithin } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import { MEGABYTE } from '../../files/units.js';
import type { FileContent } from '../crawl/visitor.js';
import type { FileRoot } from '../../files/file-root.js';

const MANIFEST = '.pagewright-build.json';
const MANIFEST_VERSION = 1;
/** A larger file is copied again, as comparing it would hold it in memory twice. */
const MAX_COMPARED_BYTES = 256 * MEGABYTE;

function filesOfLastBuild(folder: string): string[] {
  const manifest = path.join(folder, MANIFEST);
  if (!existsSync(manifest)) {
    if (!existsSync(folder) || readdirSync(folder).length === 0) return [];
    throw new SiteError('output-not-ours', `${folder} holds files that no build wrote, and was left as it is`, {
      hint: 'Name a new or empty folder with --out.',
    });
  }
  const { version, files } = JSON.parse(readFileSync(manifest, 'utf8')) as { version: number; files: string[] };
  if (version === MANIFEST_VERSION) return files;
  throw new SiteError('data-too-new', `${manifest} was written by a later release of Pagewright`);
}

/** `/a` and `/a/b` for `/a/b/c.html`. */
const foldersAbove = (sitePath: string): string[] =>
  [...sitePath.matchAll(/(?!^)\//g)].map(({ index }) => sitePath.slice(0, index));

const clash = (sitePath: string, name: string): SiteError =>
  new SiteError('output-clash', `${sitePath} cannot be written, because ${name} would be both a file and a folder`);

function holds(file: string, size: number, content: FileContent): boolean {
  if ('body' in content)
    return size === Buffer.byteLength(content.body) && readFileSync(file).equals(Buffer.from(content.body));
  return (
    size === statSync(content.copyOf).size &&
    size <= MAX_COMPARED_BYTES &&
    readFileSync(file).equals(readFileSync(content.copyOf))
  );
}

/** The folder that a build writes. It removes only what an earlier build wrote, so a CNAME or a .git stays. */
export class OutputFolder {
  readonly path: string;
  readonly written = new Set<string>();
  readonly #earlier: Set<string>;
  readonly #folders = new Set<string>();

  constructor(folder: string) {
    this.path = path.resolve(folder);
    this.#earlier = new Set(filesOfLastBuild(this.path));
    mkdirSync(this.path, { recursive: true });
    this.#writeManifest([...this.#earlier]);
  }

  /** Whether a file can go to this path without replacing anything but an earlier build's file. */
  isFree(sitePath: string): boolean {
    if (this.written.has(sitePath) || this.#folders.has(sitePath)) return false;
    if (foldersAbove(sitePath).some((folder) => this.written.has(folder))) return false;
    const target = path.join(this.path, sitePath);
    return this.#earlier.has(sitePath) || !existsSync(target);
  }

  /** `sitePath` is canonical. A file that is already there with the same bytes is not touched. */
  write(sitePath: string, content: FileContent): void {
    const target = path.join(this.path, sitePath);
    this.#makeRoom(sitePath);
    const stats = statSync(target, { throwIfNoEntry: false });
    if (stats?.isDirectory()) {
      for (const name of this.#earlier) if (name.startsWith(`${sitePath}/`)) this.#removeEarlier(name);
      if (existsSync(target)) throw clash(sitePath, sitePath);
      mkdirSync(path.dirname(target), { recursive: true });
    }
    if (!stats?.isFile() || !holds(target, stats.size, content)) {
      if ('copyOf' in content) copyFileSync(content.copyOf, target);
      else writeFileSync(target, content.body);
    }
    this.written.add(sitePath);
  }

  /** Creates the folders above a file. An earlier build may have written a file in the place of one. */
  #makeRoom(sitePath: string): void {
    if (this.#folders.has(sitePath)) throw clash(sitePath, sitePath);
    if (this.#folders.has(path.posix.dirname(sitePath))) return;
    const folders = foldersAbove(sitePath);
    for (const folder of folders) {
      if (this.written.has(folder)) throw clash(sitePath, folder);
      if (this.#earlier.has(folder)) this.#removeEarlier(folder);
    }
    mkdirSync(path.dirname(path.join(this.path, sitePath)), { recursive: true });
    for (const folder of folders) this.#folders.add(folder);
  }

  #removeEarlier(name: string): void {
    this.#earlier.delete(name);
    this.#remove(path.join(this.path, name));
  }

  /** Pass `keepEarlier` after a failed build: some files of the previous build have no replacement. */
  finish({ keepEarlier }: { keepEarlier: boolean }): void {
    const stale = [...this.#earlier].filter((name) => !this.written.has(name));
    if (!keepEarlier) for (const name of stale) this.#remove(path.join(this.path, name));
    this.#writeManifest([...this.written, ...(keepEarlier ? stale : [])].sort());
  }

  #remove(file: string): void {
    if (!isWithin(this.path, path.dirname(file))) return;
    if (existsSync(file) && statSync(file).isDirectory()) return;
    rmSync(file, { force: true });
    for (let folder = path.dirname(file); folder !== this.path; folder = path.dirname(folder)) {
      if (existsSync(folder) && readdirSync(folder).length === 0) rmdirSync(folder);
    }
  }

  #writeManifest(files: string[]): void {
    writeFileSync(path.join(this.path, MANIFEST), `${JSON.stringify({ version: MANIFEST_VERSION, files })}\n`);
  }
}

/** Named one by one, since other dotfiles, such as `.env` and `.htpasswd`, hold secrets. */
const HOST_FILES = ['.htaccess', '.nojekyll', '.domains', '.assetsignore'];

/** Copies the dotfiles that configure a static host, into the folders that the build has written. */
export function copyHostFiles(staticRoot: FileRoot, output: OutputFolder): void {
  const folders = new Set(['/']);
  for (const written of output.written)
    for (let folder = written; !folders.has((folder = path.posix.dirname(folder)));) folders.add(folder);
  for (const folder of folders) {
    for (const name of staticRoot.namesIn(folder).filter((it) => HOST_FILES.includes(it))) {
      const sitePath = path.posix.join(folder, name);
      const file = staticRoot.find(sitePath);
      // A link may give a secret a harmless name.
      if (file && path.basename(file.path) === name) output.write(sitePath, { copyOf: file.path });
    }
  }
}
