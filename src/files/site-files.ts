import { once } from 'node:events';
import { realpathSync } from 'node:fs';
import path from 'node:path';
import type { FSWatcher, watch } from 'chokidar';
import pLimit from 'p-limit';
import { isWithin } from '../urls/paths.js';
import { messageOf, SiteError } from '../errors/site-error.js';
import type { FileGate } from './file-gate.js';
import { Folder, statsOf, type NamedChanges } from './folder.js';
import type { PinnedLinks } from './pinned-links.js';
import { isShortage, type SiteFile } from './site-file.js';

/** Long enough to see an editor's write, rename and chmod as one change. */
const DEBOUNCE_MILLISECONDS = 15;

const WATCH_OPTIONS = {
  depth: 0,
  ignoreInitial: true,
  followSymlinks: false,
  atomic: false,
  ignorePermissionErrors: true,
  // A write's temporary file and lock. For a name that is gone before it looks, chokidar would read the whole folder.
  ignored: /[\\/]\.(?:[\w-]+\.tmp|~lock\.\w+)$/,
};

/** A walk may list thousands of folders, whose watchers would crowd out requests if all started at once. */
const MAX_STARTING_WATCHERS = 16;

const MAX_OWN_WRITES = 10_000;

/** What failed for a shortage, such as of file descriptors, is tried again this often. */
const RETRY_MILLISECONDS = 500;

/**
 * When the kernel's queue of events overflows, at 16,384 by default, it drops the rest and Node does not say so. A burst
 * is the only sign. The queue serves all the watchers of a process, so one site's burst may have cost another its events.
 */
const BURST_OF_EVENTS = 1000;
const burstListeners = new Set<() => void>();

/** Few enough to be compared with the disk between two requests. */
const RECHECKED_AT_ONCE = 50;

export function realPathOf(diskPath: string): string | undefined {
  try {
    return realpathSync(diskPath);
  } catch {
    return undefined;
  }
}

function notWatched(folderName: string, cause: unknown): SiteError {
  return new SiteError('folder-not-watched', `changes in "${folderName}" may go unnoticed: ${messageOf(cause)}`, {
    hint: 'Raise fs.inotify.max_user_watches or the limit on open files, or set CHOKIDAR_USEPOLLING=1.',
  });
}

/**
 * A cache of the file system, updated by watchers. Folders are watched from their first lookup, so startup time
 * does not depend on the size of the site.
 */
export class SiteFiles {
  /** Incremented on every change, so caches can skip revalidation while it stays the same. */
  generation = 0;
  readonly #folders = new Map<string, Folder>();
  readonly #watchers = new Map<Folder, FSWatcher>();
  readonly #inTurn = pLimit(MAX_STARTING_WATCHERS);
  readonly #pendingChanges = new Map<Folder, NamedChanges | undefined>();
  readonly #listeners = new Set<(changedPaths: string[]) => void>();
  /** The change time of each file that this site wrote itself. */
  readonly #ownWrites = new Map<string, number | undefined>();
  readonly #changeTimes = new WeakMap<SiteFile, number>();
  #timer: NodeJS.Timeout | undefined;
  /** Folders whose events may have been lost. */
  readonly #toRecheck = new Set<Folder>();
  readonly #toRetry = new Set<Folder>();
  #retryTimer: NodeJS.Timeout | undefined;
  #eventCount = 0;

  constructor(
    /** The site's folder, to which names in messages are relative. */
    readonly base: string,
    private watching: { watch: typeof watch; onError: (error: unknown) => void } | undefined,
    readonly links?: PinnedLinks,
    readonly gate?: FileGate,
  ) {
    if (watching) burstListeners.add(this.#recheckAll);
  }

  readonly nameOf = (diskPath: string): string => path.relative(this.base, diskPath).replaceAll(path.sep, '/');

  /** `realPath` must have no links in it. */
  folder(realPath: string): Folder {
    let folder = this.#folders.get(realPath);
    if (!folder) {
      try {
        folder = new Folder(realPath, this.nameOf, this.#retryLater);
      } catch (error) {
        if (isShortage(error)) this.#retryLater();
        throw error;
      }
      this.#folders.set(realPath, folder);
      if (this.watching) void this.#inTurn((listed) => this.#watch(listed), folder);
    }
    return folder;
  }

  /** Resolves symlinks. Also watches the folders in which the path could appear or be replaced. */
  locate(diskPath: string): string | undefined {
    const real = realPathOf(diskPath);
    const parent = path.dirname(diskPath);
    if (parent !== diskPath && (!real || isWithin(this.base, parent))) {
      const realParent = this.locate(parent);
      if (realParent && statsOf(realParent)?.isDirectory()) this.folder(realParent);
    }
    return real;
  }

  /** For trusted disk paths from the site's author. All other paths must go through a FileRoot. */
  at(diskPath: string): SiteFile | undefined {
    const real = this.locate(diskPath);
    return real === undefined ? undefined : this.atRealPath(real);
  }

  /** For a path that has no link to resolve. */
  atRealPath(real: string): SiteFile | undefined {
    return this.folder(path.dirname(real)).file(path.basename(real).normalize());
  }

  /** When the file was last written or renamed. Undefined if this site wrote it, which is no deploy. */
  changedAt(file: SiteFile): number | undefined {
    let time = this.#changeTimes.get(file);
    if (time === undefined) {
      const stats = statsOf(file.path);
      if (stats && this.#ownWrites.get(file.path) === stats.ctimeMs) return undefined;
      // A file server's clock may be ahead of ours.
      time = Math.min(stats?.ctimeMs ?? Infinity, Date.now());
      this.#changeTimes.set(file, time);
    }
    return time;
  }

  /** Caches the result of `make` until any file changes. */
  untilChange<T>(make: () => T): () => T {
    let cached: { generation: number; value: T } | undefined;
    return () => {
      if (cached?.generation !== this.generation) cached = { generation: this.generation, value: make() };
      return cached.value;
    };
  }

  /** Returns the function that stops listening. */
  onChange(listener: (changedPaths: string[]) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Makes a write by this process visible immediately, without waiting for the watcher. */
  wrote(realPath: string): void {
    if (this.#ownWrites.size >= MAX_OWN_WRITES) this.#ownWrites.clear();
    if (this.gate) this.#ownWrites.set(realPath, statsOf(realPath)?.ctimeMs);
    for (let child = realPath; child !== path.dirname(child); child = path.dirname(child)) {
      const folder = this.#folders.get(path.dirname(child));
      if (folder) this.#queueChange(folder, path.basename(child), true);
    }
    this.#catchUp();
  }

  async close(): Promise<void> {
    this.watching = undefined;
    burstListeners.delete(this.#recheckAll);
    clearTimeout(this.#timer);
    clearTimeout(this.#retryTimer);
    await Promise.all([...this.#watchers.values()].map((watcher) => watcher.close()));
  }

  /** Resolves once the watcher is up, or has had time enough: one that is closed while it starts emits nothing. */
  async #watch(folder: Folder): Promise<void> {
    if (!this.watching || this.#folders.get(folder.path) !== folder || this.#watchers.has(folder)) return;
    const onChange = (name?: string | null, written?: boolean): void =>
      this.#queueChange(folder, name ? path.basename(name) : '', written);
    // Where polling is turned on, a large folder that was polled ten times a second would leave no time for requests.
    const pollingInterval = Math.max(100, Math.ceil(folder.entries.size / 4));
    const watcher = this.watching
      .watch(folder.path, { ...WATCH_OPTIONS, pollingInterval, pollingBinaryInterval: 3 * pollingInterval })
      // The folder was listed before this watcher was up, and may have changed in between.
      .on('ready', () => onChange())
      .on('all', (_event, changed) => onChange(changed === folder.path ? undefined : changed))
      // Raw events arrive sooner, and include writes that change neither size nor mtime.
      .on('raw', (event, name) => {
        if (++this.#eventCount === BURST_OF_EVENTS) for (const listener of burstListeners) listener();
        onChange(name, event === 'change');
      })
      .on('error', (cause) => {
        if (!isShortage(cause)) return this.watching?.onError(notWatched(this.nameOf(folder.path) || '.', cause));
        this.#unwatch(folder);
        this.#retryLater(folder);
      });
    this.#watchers.set(folder, watcher);
    await once(watcher, 'ready', { signal: AbortSignal.timeout(1000) }).catch(() => undefined);
  }

  #unwatch(folder: Folder): void {
    this.#watchers
      .get(folder)
      ?.close()
      .catch((error: unknown) => this.watching?.onError(error));
    this.#watchers.delete(folder);
  }

  readonly #recheckAll = (): void => {
    for (const folder of this.#folders.values()) this.#toRecheck.add(folder);
    this.#catchUpSoon();
  };

  /** Without a folder, it only drops what callers have cached of the failure. */
  readonly #retryLater = (folder?: Folder): void => {
    if (!this.watching) return;
    if (folder) this.#toRetry.add(folder);
    this.#retryTimer ??= setTimeout(() => {
      this.#retryTimer = undefined;
      this.generation++;
      for (const failed of this.#toRetry) {
        this.#toRecheck.add(failed);
        void this.#inTurn((listed) => this.#watch(listed), failed);
      }
      this.#toRetry.clear();
      this.#catchUpSoon();
    }, RETRY_MILLISECONDS).unref();
  };

  /** An empty name stands for anything in the folder. */
  #queueChange(folder: Folder, name: string, written = false): void {
    const pendingChanges = this.#pendingChanges.has(folder)
      ? this.#pendingChanges.get(folder)
      : (new Map() as NamedChanges);
    const key = name.normalize();
    pendingChanges?.set(key, { diskName: name, written: written || pendingChanges.get(key)?.written === true });
    this.#pendingChanges.set(folder, name === '' ? undefined : pendingChanges);
    this.#catchUpSoon();
  }

  #catchUpSoon(): void {
    this.#timer ??= setTimeout(() => {
      this.#eventCount = 0;
      try {
        for (const folder of [...this.#toRecheck].slice(0, RECHECKED_AT_ONCE)) {
          this.#toRecheck.delete(folder);
          this.#pendingChanges.set(folder, undefined);
        }
        this.#catchUp();
      } catch (error) {
        this.watching?.onError(error);
      }
    }, DEBOUNCE_MILLISECONDS);
  }

  #catchUp(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const changedPaths: string[] = [];
    for (const [folder, names] of this.#pendingChanges) {
      this.#pendingChanges.delete(folder);
      if (this.#folders.get(folder.path) !== folder) continue;
      const paths = names ? [...names.keys()].map((name) => path.join(folder.path, name)) : [folder.path];
      const forgot = [folder.path, ...paths].filter((suspect) => this.#forgetIfReplaced(suspect));
      // A new listing may show a name before its event comes, and that event then changes nothing.
      const changed = this.#refresh(folder, names).map((name) => path.join(folder.path, name));
      if (changed.length === 0 && forgot.length === 0) continue;
      for (const changedPath of new Set([...paths, ...changed])) changedPaths.push(changedPath);
    }
    if (this.#toRecheck.size > 0) this.#catchUpSoon();
    if (changedPaths.length === 0) return;
    this.generation++;
    for (const listener of this.#listeners) listener(changedPaths);
  }

  #refresh(folder: Folder, names: NamedChanges | undefined): string[] {
    try {
      return folder.refresh(names);
    } catch (error) {
      if (isShortage(error)) this.#retryLater(folder);
      else this.watching?.onError(error);
      return [];
    }
  }

  #forgetIfReplaced(folderPath: string): boolean {
    if (this.#folders.get(folderPath)?.stillExists !== false) return false;
    for (const folder of this.#folders.values()) {
      if (!isWithin(folderPath, folder.path)) continue;
      this.#folders.delete(folder.path);
      this.#unwatch(folder);
    }
    // If the folder came back before its parent's watcher reported, the parent's listing would never seem to change.
    const parent = this.#folders.get(path.dirname(folderPath));
    if (parent) this.#queueChange(parent, path.basename(folderPath));
    return true;
  }
}
