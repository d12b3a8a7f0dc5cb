import path from 'node:path';
import { isMidDeploy } from '../../files/file-gate.js';
import { isListed, type FileRoot } from '../../files/file-root.js';
import type { Folder } from '../../files/folder.js';
import type { SiteFile } from '../../files/site-file.js';
import { realPathOf } from '../../files/site-files.js';
import { isWithin } from '../../urls/paths.js';
import { repeatInTurns } from '../turns.js';
import { kindOf } from '../entries/kinds.js';
import { Listing, type Change, type Versions } from './listing.js';

/** More changes than this are not remembered one by one. */
const MAX_CHANGES = 10_000;

/** So few changes are looked at on the spot, to tell whether any of them is under the root. */
const FEW_CHANGES = 32;

/** A look at the disk that is under way. */
interface Scan {
  /** The changes that it is for. Undefined when it lists everything. */
  readonly changed: ReadonlySet<string> | undefined;
  readonly names: Iterator<string, void>;
  /** Undefined for a name that is no file. */
  readonly found: Map<string, unknown>;
}

/** The version of each file under a root. A changed file or folder is looked at alone, unless a link is involved. */
export class FileVersions {
  readonly #listing = new Listing();
  /** Paths on disk. Undefined when everything must be listed. */
  #changed: Set<string> | undefined;
  #top: Folder | undefined;
  #folders = new Set<string>();
  /** Where each link leads on disk, if that is inside the root. */
  #links = new Map<string, string | undefined>();
  #scan: Scan | undefined;

  constructor(
    private readonly root: FileRoot,
    private readonly fileAt: (name: string) => SiteFile | undefined,
  ) {
    root.files.onChange((paths) => {
      for (const changed of paths) this.#changed?.add(changed);
      if (this.#changed && this.#changed.size > MAX_CHANGES) this.#changed = undefined;
    });
  }

  /** The same object for as long as nothing under the root changes. It does at once what `update` has left to do. */
  get current(): Versions {
    while (this.step());
    return this.#listing.current;
  }

  /** Whether nothing is left to look at, once a few changes have been. */
  get isCurrent(): boolean {
    if (this.#scan || !this.#changed || this.#changed.size > FEW_CHANGES) return false;
    try {
      // One change may be a whole folder.
      for (let steps = 0; steps <= FEW_CHANGES; steps++) if (!this.step()) return true;
    } catch (error) {
      if (!isMidDeploy(error)) throw error;
    }
    return false;
  }

  isAt(versions: Versions | undefined): boolean {
    return this.isCurrent && this.#listing.current === versions;
  }

  update(): Promise<void> {
    return repeatInTurns(() => this.step());
  }

  /** Looks at one file. False when nothing is left to look at. */
  step(): boolean {
    if (!this.#scan && this.#changed?.size === 0) return false;
    const scan = (this.#scan ??= this.#startScan());
    try {
      const next = scan.names.next();
      if (next.done) this.#finish(scan);
      else scan.found.set(next.value, this.#versionOf(next.value));
      return true;
    } catch (error) {
      // In production, a new file is refused until it has settled. The next caller starts the same scan again.
      this.#changed = scan.changed && this.#changed && new Set([...scan.changed, ...this.#changed]);
      this.#scan = undefined;
      throw error;
    }
  }

  #startScan(): Scan {
    const names = this.#changed && this.#namesOf(this.#changed);
    const changed = names && this.#changed;
    this.#changed = new Set();
    return { changed, names: names ? this.#namesBelow(names) : this.#allNames(), found: new Map() };
  }

  #finish({ changed, found }: Scan): void {
    this.#scan = undefined;
    const sorted = new Map([...found.keys()].sort().map((name) => [name, found.get(name)]));
    if (changed) for (const [name, version] of sorted) this.#listing.set(name, version);
    else this.#listing.replaceAll(sorted);
  }

  /** Undefined if files may have changed at other paths too. */
  #namesOf(diskPaths: ReadonlySet<string>): Set<string> | undefined {
    const { top } = this.root;
    if (top !== this.#top) return undefined;
    const inside = top ? [...diskPaths].filter((diskPath) => isWithin(top.path, diskPath)) : [];
    // A link gives a file a second name, and may lead to it by way of any folder.
    for (const [name, target] of this.#links) {
      if (this.#targetOf(name) !== target) return undefined;
      if (target && inside.some((changed) => isWithin(target, changed) || isWithin(changed, target))) return undefined;
    }
    const names = inside.map((diskPath) => path.relative(top!.path, diskPath).replaceAll(path.sep, '/').normalize());
    return names.includes('') ? undefined : new Set(names.filter((name) => name.split('/').every(isListed)));
  }

  /** The names, and what was and what is in those that are folders. A link among them calls for a full listing. */
  *#namesBelow(names: Set<string>): Iterator<string, void> {
    const folders = new Set([...names].filter((name) => this.#folders.has(name)));
    const isBelow = (name: string, end = name.lastIndexOf('/')): boolean =>
      end > 0 && (folders.has(name.slice(0, end)) || isBelow(name, name.lastIndexOf('/', end - 1)));
    for (const known of folders.size > 0 ? [this.#listing.current, this.#folders, this.#links] : [])
      for (const name of known.keys()) if (isBelow(name)) names.add(name);
    const gone: string[] = [];
    for (const name of names) {
      const kind = this.root.kindAt(name);
      if (kind === 'link' || this.#links.has(name)) {
        this.#changed = undefined;
        return;
      }
      if (kind === 'folder') {
        this.#folders.add(name);
        for (const child of this.root.namesIn(name).filter(isListed)) names.add(`${name}/${child}`);
      } else if (this.#folders.has(name)) gone.push(name);
      yield name;
    }
    for (const name of gone) this.#folders.delete(name);
  }

  *#allNames(): Iterator<string, void> {
    this.#top = this.root.top;
    this.#folders = new Set();
    this.#links = new Map();
    for (const { path: name, kind, isLink } of this.root.walk()) {
      // A link whose name has another Unicode form on disk is not found by it, and so counts as always changed.
      if (isLink) this.#links.set(name, this.#targetOf(name) ?? (kind && this.root.realPath));
      if (kind === 'folder') this.#folders.add(name);
      if (kind) yield name;
    }
  }

  #targetOf(link: string): string | undefined {
    const top = this.root.realPath;
    const target = realPathOf(path.join(top, link));
    return target !== undefined && isWithin(top, target) ? target : undefined;
  }

  /** Only the names of non-entry files are listed, so their contents need no version. */
  #versionOf(name: string): unknown {
    const file = this.fileAt(name);
    return file && (kindOf(name) ? file : true);
  }
}

/** Keeps a table of a folder's files up to date, by handing it each path that was added, changed or removed. */
export class FolderFollower {
  #versions: Versions | undefined;
  #takeChanges: (() => Change[]) | undefined;
  #unread: Change[] = [];
  #updating: Promise<void> | undefined;

  constructor(
    private readonly listing: FileVersions,
    private readonly takeIn: (path: string, exists: boolean) => void,
  ) {}

  get isCurrent(): boolean {
    return this.#unread.length === 0 && this.listing.isAt(this.#versions);
  }

  /** Catches up, and lets other requests in meanwhile. */
  async update(): Promise<void> {
    if (this.isCurrent) return;
    await (this.#updating ??= repeatInTurns(() => this.#step()).finally(() => (this.#updating = undefined)));
  }

  /** For code that cannot wait. After `update`, little or nothing is left to do. */
  updateNow(): void {
    while (this.#step());
  }

  /** False when nothing is left. */
  #step(): boolean {
    const change = this.#unread.pop();
    if (change) {
      this.takeIn(...change);
      return true;
    }
    if (this.listing.step()) return true;
    const versions = this.listing.current;
    this.#unread = (this.#takeChanges ??= versions.follow())();
    this.#versions = versions;
    return this.#unread.length > 0;
  }
}
