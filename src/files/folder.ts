import { accessSync, constants, lstatSync, readdirSync, type Dirent, type Stats } from 'node:fs';
import path from 'node:path';
import { editingSession } from './editing-session.js';
import { SiteFile } from './site-file.js';

export interface FolderEntry {
  path: string;
  kind: 'file' | 'folder' | 'link';
  /** Detects a symlink that was replaced by another of the same name. */
  linkVersion?: string;
  /** When the name was seen to appear. Zero if the first listing had it. */
  appearedAt: number;
}

/** What a watcher reported, by normalized name. */
export type NamedChanges = Map<string, { diskName: string; written: boolean }>;

/** To list a larger folder again for each new file would hold up requests. */
const MAX_RELISTED = 2000;

export function statsOf(diskPath: string): Stats | undefined {
  try {
    return lstatSync(diskPath, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Tells a folder from another that takes its place, even if that reuses the inode. */
export const identityOf = (stats: Stats | undefined): string => `${stats?.ino}/${stats?.birthtimeMs}`;

const BACKUP = /~$|^#.*#$|\.(?:bak|orig|rej)$|\.\w+\.(?:old|save|tmp)$|___jb_(?:tmp|old)___$/i;
const SWAP_OR_LOCK = /^\..*\.sw[a-px]$|\.sw[nopx]$|^\.#|^~\$|^\.~lock\./;
const DESKTOP_FILE = /^\._|^(?:\.DS_Store|__MACOSX|Thumbs\.db|desktop\.ini)$/i;

/** Backup, swap, lock and desktop files from editors and file managers, which are ignored. */
export const isLeftover = (name: string): boolean =>
  BACKUP.test(name) || SWAP_OR_LOCK.test(name) || DESKTOP_FILE.test(name);

function kindOf(entry: Dirent | Stats): FolderEntry['kind'] | undefined {
  if (entry.isFile()) return 'file';
  if (entry.isDirectory()) return 'folder';
  return entry.isSymbolicLink() ? 'link' : undefined;
}

const differ = (was: FolderEntry | undefined, now: FolderEntry | undefined): boolean =>
  was?.kind !== now?.kind || was?.linkVersion !== now?.linkVersion || was?.path !== now?.path;

const inOtherCase = (name: string): string => (name === name.toUpperCase() ? name.toLowerCase() : name.toUpperCase());

/**
 * The listing of one folder. Names are looked up here, not on the disk, so a miss costs no system call, letter case
 * counts on every disk, and composed and decomposed accents are the same name.
 */
export class Folder {
  readonly entries: Map<string, FolderEntry>;
  /** When the folder may have been moved here, which leaves the times of its files as they were. */
  readonly movedAt: number;
  /** No name of the first listing appeared later than this. */
  readonly filledAt: number;
  /** When a name may last have been removed. */
  shrankAt: number;
  /** The server's user may not look into it, so it only seems empty. */
  isUnreadable = false;
  readonly #files = new Map<string, SiteFile>();
  /** The files that could not be read for a shortage. They count as changed, so that they are read again. */
  readonly #unread = new WeakSet<SiteFile>();
  readonly #identity: string;

  constructor(
    readonly path: string,
    private readonly nameOf: (diskPath: string) => string,
    private readonly onShortage: (folder: Folder) => void,
  ) {
    this.#identity = identityOf(statsOf(path));
    this.entries = this.#list();
    const stats = statsOf(path);
    this.filledAt = this.shrankAt = Math.min(stats?.ctimeMs ?? 0, Date.now());
    // A change to the entries sets both times, and a move only one.
    this.movedAt = stats?.ctimeMs === stats?.mtimeMs ? 0 : this.shrankAt;
  }

  /** False once the folder is gone, or another has taken its place. */
  get stillExists(): boolean {
    const stats = statsOf(this.path);
    // An unreadable folder cannot be watched either, so after a `chmod` it counts as a new one.
    if (this.isUnreadable && (stats?.ctimeMs ?? 0) > this.filledAt) return false;
    return this.#identity === identityOf(stats);
  }

  file(name: string): SiteFile | undefined {
    const known = this.#files.get(name);
    const entry = this.entries.get(name);
    if (known || entry?.kind !== 'file') return known;
    const stats = statsOf(entry.path);
    if (!stats?.isFile()) return undefined;
    const shown = this.nameOf(entry.path);
    const file: SiteFile =
      editingSession()?.file(entry.path, shown, stats) ??
      new SiteFile(entry.path, shown, stats, () => {
        this.#unread.add(file);
        this.onShortage(this);
      });
    this.#files.set(name, file);
    return file;
  }

  /** Rereads the given names, or all, from disk. Returns those that changed, which may be others too. If it throws, it has changed nothing. */
  refresh(names?: NamedChanges): string[] {
    const changed: string[] = [];
    const misfits: string[] = [];
    const stale: string[] = [];
    for (const name of names?.keys() ?? [...this.#files.keys()]) {
      const file = this.#files.get(name);
      const entry = this.entries.get(name);
      const stats = entry && statsOf(entry.path);
      const change = names?.get(name);
      const isStale = file && (change?.written || this.#unread.has(file) || !file.isStill(stats));
      if (isStale) stale.push(name);
      if (isStale || entry?.kind === 'link') changed.push(name);
      if (!stats || kindOf(stats) !== entry?.kind) misfits.push(change?.diskName ?? name);
    }
    const now = Date.now();
    // On a disk that ignores letter case, only a listing tells how a name is spelled.
    const isAlone = (name: string): boolean => !statsOf(path.join(this.path, inOtherCase(name)));
    const needsListing = misfits.length > 0 && (this.entries.size <= MAX_RELISTED || !misfits.every(isAlone));
    const found = !names || needsListing ? this.#list() : undefined;
    for (const name of stale) this.#files.delete(name);
    for (const name of found ? new Set([...found.keys(), ...this.entries.keys()]) : misfits) {
      const key = name.normalize();
      const entry = found ? found.get(key) : this.#entryOf(name, statsOf(path.join(this.path, name)));
      const was = this.entries.get(key);
      if (!differ(was, entry)) continue;
      changed.push(key);
      if (entry) this.entries.set(key, { ...entry, appearedAt: was?.appearedAt ?? now });
      else this.#remove(key, now);
    }
    return changed;
  }

  #remove(name: string, now: number): void {
    this.entries.delete(name);
    this.#files.delete(name);
    this.shrankAt = now;
  }

  #list(): Map<string, FolderEntry> {
    const entries = new Map<string, FolderEntry>();
    for (const found of this.#read()) {
      const entry = this.#entryOf(found.name, found);
      if (entry) entries.set(found.name.normalize(), entry);
    }
    return entries;
  }

  #entryOf(diskName: string, found: Dirent | Stats | undefined): FolderEntry | undefined {
    const kind = found && kindOf(found);
    if (!kind || isLeftover(diskName)) return undefined;
    const entryPath = this.path + path.sep + diskName;
    const link = kind === 'link' ? statsOf(entryPath) : undefined;
    return { path: entryPath, kind, linkVersion: link && `${link.ino}/${link.ctimeMs}`, appearedAt: 0 };
  }

  #read(): Dirent[] {
    try {
      accessSync(this.path, constants.X_OK);
      this.isUnreadable = false;
      return readdirSync(this.path, { withFileTypes: true });
    } catch (error) {
      this.isUnreadable = (error as NodeJS.ErrnoException).code === 'EACCES';
      // Rethrow other errors, or the folder would be cached as empty.
      if (['ENOENT', 'ENOTDIR', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '')) return [];
      throw error;
    }
  }
}
