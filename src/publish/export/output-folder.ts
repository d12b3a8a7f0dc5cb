import { randomUUID } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { foldersAbove, isWithin } from '../../urls/paths.js';
import { messageOf, SiteError } from '../../errors/site-error.js';
import { MEGABYTE } from '../../files/units.js';
import type { FileContent } from '../crawl/crawl-client.js';
import type { FileRoot } from '../../files/file-root.js';

const MANIFEST = '.pagewright-build.json';
const MANIFEST_VERSION = 1;
/** Inside the output folder, which may be a disk of its own: files cannot be renamed from one disk to another. */
const STAGING_PREFIX = '.pagewright-staging-';
/** A larger file is copied again, as comparing it would hold it in memory twice. */
const MAX_COMPARED_BYTES = 256 * MEGABYTE;

/** What a build records about itself for the next. */
export interface BuildRecord {
  /** The site's folders that had files in them. */
  sources?: string[];
  hasFailed?: boolean;
}

interface Manifest extends BuildRecord {
  files: string[];
}

function lastManifest(folder: string): Manifest {
  const file = path.join(folder, MANIFEST);
  const hint = 'Name a new or empty folder with --out.';
  if (!existsSync(file)) {
    if (readdirSync(folder).every((name) => name.startsWith(STAGING_PREFIX))) return { files: [] };
    throw new SiteError('output-not-ours', `${folder} holds files that no build wrote, and was left as it is`, {
      hint,
    });
  }
  let manifest;
  try {
    manifest = JSON.parse(readFileSync(file, 'utf8')) as Manifest & { version: number };
  } catch (cause) {
    throw new SiteError('output-not-ours', `${file} cannot be read: ${messageOf(cause)}`, { hint });
  }
  if (manifest.version === MANIFEST_VERSION) return manifest;
  throw new SiteError('data-too-new', `${file} was written by a later release of Pagewright`);
}

const isFolder = (diskPath: string): boolean => existsSync(diskPath) && statSync(diskPath).isDirectory();

/** The names that are one file with another on a disk that ignores letter case. */
function namesakesIn(names: readonly string[]): Set<string> {
  const byLowerCase = new Map<string, string>();
  const namesakes = new Set<string>();
  for (const name of names) {
    const other = byLowerCase.get(name.toLowerCase());
    if (other) namesakes.add(other).add(name);
    byLowerCase.set(name.toLowerCase(), name);
  }
  return namesakes;
}

/** Takes no room on the disk, since a folder that is new is moved whole. */
function moveInto(target: string, source: string): void {
  if (!isFolder(target)) return renameSync(source, target);
  for (const name of readdirSync(source)) moveInto(path.join(target, name), path.join(source, name));
}

const clash = (sitePath: string, name: string): SiteError =>
  new SiteError('output-clash', `${sitePath} cannot be written, because ${name} would be both a file and a folder`);

function holds(file: string, content: FileContent): boolean {
  if (!existsSync(file)) return false;
  const { size } = statSync(file);
  if ('body' in content)
    return size === Buffer.byteLength(content.body) && readFileSync(file).equals(Buffer.from(content.body));
  return (
    size === statSync(content.copyOf).size &&
    size <= MAX_COMPARED_BYTES &&
    readFileSync(file).equals(readFileSync(content.copyOf))
  );
}

/**
 * The folder that a build writes. New files wait in a staging folder, and the last export is untouched until `commit`.
 * Only what an earlier build wrote is removed, so a CNAME or a .git stays.
 */
export class OutputFolder {
  readonly path: string;
  readonly written = new Set<string>();
  /** Those above the written files, except the root. */
  readonly folders = new Set<string>();
  readonly last: Manifest;
  readonly #earlier: Set<string>;
  readonly #namesakes: Set<string>;
  readonly #staging: string;
  readonly #staged: string;

  constructor(folder: string) {
    this.path = path.resolve(folder);
    mkdirSync(this.path, { recursive: true });
    this.last = lastManifest(this.path);
    this.#earlier = new Set(this.last.files);
    this.#namesakes = namesakesIn(this.last.files);
    for (const name of readdirSync(this.path))
      if (name.startsWith(STAGING_PREFIX)) rmSync(path.join(this.path, name), { recursive: true, force: true });
    this.#staging = path.join(this.path, STAGING_PREFIX + randomUUID());
    this.#staged = path.join(this.#staging, 'files');
    mkdirSync(this.#staged, { recursive: true });
    writeFileSync(path.join(this.#staging, 'started'), '');
  }

  /** Whether a file can go to this path without replacing anything but an earlier build's file. */
  isFree(sitePath: string): boolean {
    if (this.written.has(sitePath) || this.#clashOf(sitePath)) return false;
    if (existsSync(path.join(this.#staged, sitePath))) return false;
    return this.#earlier.has(sitePath) || !existsSync(path.join(this.path, sitePath));
  }

  /** `sitePath` is canonical. A file that is already there with the same bytes is not touched. */
  write(sitePath: string, content: FileContent): void {
    const inTheWay = this.#clashOf(sitePath);
    if (inTheWay) throw clash(sitePath, inTheWay);
    const staged = path.join(this.#staged, sitePath);
    const isStaged = existsSync(staged);
    if (isStaged && !this.written.has(sitePath) && !holds(staged, content))
      throw new SiteError(
        'output-clash',
        `${sitePath} differs from another file only in case, which this disk ignores`,
      );
    const mayStay = !isStaged && this.#earlier.has(sitePath) && !this.#namesakes.has(sitePath);
    if (!mayStay || !holds(path.join(this.path, sitePath), content)) {
      mkdirSync(path.dirname(staged), { recursive: true });
      if ('copyOf' in content) copyFileSync(content.copyOf, staged);
      else writeFileSync(staged, content.body);
    }
    this.written.add(sitePath);
    for (const folder of foldersAbove(sitePath)) this.folders.add(folder);
  }

  /** A file that has been written. It is not staged if the last export has it already. */
  read(sitePath: string): Buffer {
    const staged = path.join(this.#staged, sitePath);
    return readFileSync(existsSync(staged) ? staged : path.join(this.path, sitePath));
  }

  /**
   * Replaces the last export, by renaming and removing only. While it does, the manifest lists the files of both, so
   * the next build can clear up after one that is killed here.
   */
  commit(record: BuildRecord): void {
    if (!existsSync(path.join(this.#staging, 'started')))
      throw new SiteError('output-in-use', `another build has started to write to ${this.path}`);
    const stale = this.last.files.filter((name) => !this.written.has(name));
    const during = this.#stageManifest('during', { ...this.last, files: [...this.written, ...stale] });
    const after = this.#stageManifest('after', { ...record, files: [...this.written].sort() });
    renameSync(during, path.join(this.path, MANIFEST));
    // First, since on a disk that ignores case an old name may stand for a new file.
    for (const name of stale) this.#remove(path.join(this.path, name));
    moveInto(this.path, this.#staged);
    renameSync(after, path.join(this.path, MANIFEST));
  }

  /** Drops all that was not committed. */
  close(): void {
    rmSync(this.#staging, { recursive: true, force: true });
  }

  /** The path that would be both a file and a folder. An earlier build's files give way, and others do not. */
  #clashOf(sitePath: string): string | undefined {
    const target = path.join(this.path, sitePath);
    if (this.folders.has(sitePath) || (isFolder(target) && !this.#isEarlierFolder(sitePath))) return sitePath;
    return foldersAbove(sitePath).find((folder) => {
      if (this.folders.has(folder)) return false;
      const place = path.join(this.path, folder);
      return this.written.has(folder) || (!this.#earlier.has(folder) && existsSync(place) && !isFolder(place));
    });
  }

  /** Whether a folder goes away with the earlier build's files. */
  #isEarlierFolder(folder: string): boolean {
    const entries = readdirSync(path.join(this.path, folder), { withFileTypes: true });
    const isEarlier = (name: string, isDirectory: boolean): boolean =>
      isDirectory ? this.#isEarlierFolder(name) : this.#earlier.has(name);
    return entries.length > 0 && entries.every((entry) => isEarlier(`${folder}/${entry.name}`, entry.isDirectory()));
  }

  #remove(file: string): void {
    if (!isWithin(this.path, path.dirname(file)) || isFolder(file)) return;
    if (existsSync(file)) rmSync(file);
    for (let folder = path.dirname(file); folder !== this.path; folder = path.dirname(folder)) {
      if (isFolder(folder) && readdirSync(folder).length === 0) rmdirSync(folder);
    }
  }

  #stageManifest(name: string, manifest: Manifest): string {
    const file = path.join(this.#staging, name);
    writeFileSync(file, `${JSON.stringify({ version: MANIFEST_VERSION, ...manifest })}\n`, { flush: true });
    return file;
  }
}

/** Named one by one, since other dotfiles, such as `.env` and `.htpasswd`, hold secrets. */
const HOST_FILES = ['.htaccess', '.nojekyll', '.domains', '.assetsignore'];

/** Copies the dotfiles that configure a static host, into the folders that the build has written. */
export function copyHostFiles(staticRoot: FileRoot, output: OutputFolder): void {
  for (const folder of ['/', ...output.folders]) {
    for (const name of staticRoot.namesIn(folder).filter((it) => HOST_FILES.includes(it))) {
      const sitePath = path.posix.join(folder, name);
      const file = staticRoot.find(sitePath);
      // A link may give a secret a harmless name.
      if (file && path.basename(file.path) === name) output.write(sitePath, { copyOf: file.path });
    }
  }
}
