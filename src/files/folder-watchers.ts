import { watch as watchFolder, type FSWatcher, type WatchListener } from 'node:fs';
import path from 'node:path';
import type { watch } from 'chokidar';
import type { Folder } from './folder.js';

/** chokidar looks at every file of a folder. Past this many in all, that costs memory and holds up requests. */
const MAX_FILES_WATCHED = 300;

const OPTIONS = { depth: 0, ignoreInitial: true, followSymlinks: false, atomic: false, ignorePermissionErrors: true };

interface Listeners {
  /** An empty name stands for anything in the folder. */
  onChange(folder: Folder, name: string, written?: boolean): void;
  onError(folderPath: string, cause: unknown): void;
}

/** Undefined on a failure, which chokidar then meets and reports. */
function watchNatively(folderPath: string, onEvent: WatchListener<string>): FSWatcher | undefined {
  try {
    return watchFolder(folderPath, onEvent);
  } catch {
    return undefined;
  }
}

/** A watcher for each folder that is in use: chokidar's, or Node's own where that would be too slow. */
export class FolderWatchers {
  readonly #watchers = new Map<Folder, { close(): Promise<void> | void }>();
  #filesWatched = 0;
  #polls: boolean | undefined;

  constructor(
    private readonly chokidar: typeof watch,
    private readonly listeners: Listeners,
  ) {}

  /** Watching starts before `list`, so that a large folder need not be listed again to find what changed in between. */
  watch(folderPath: string, list: () => Folder): Folder {
    let folder: Folder | undefined;
    const onChange = (name: string | null, written?: boolean): void =>
      folder && this.listeners.onChange(folder, name ? path.basename(name) : '', written);
    const onEvent: WatchListener<string> = (event, name) => onChange(name, event === 'change');
    const onError = (cause: unknown): void => this.listeners.onError(folderPath, cause);
    const native = watchNatively(folderPath, onEvent)?.on('error', onError);
    try {
      folder = list();
    } finally {
      if (!folder) native?.close();
    }
    if (native && this.#filesWatched + folder.entries.size > MAX_FILES_WATCHED && !this.#isPolling()) {
      this.#watchers.set(folder, native);
      return folder;
    }
    native?.close();
    this.#filesWatched += folder.entries.size;
    const watcher = this.chokidar(folderPath, OPTIONS)
      // The folder was listed before this watcher was up, and may have changed in between.
      .on('ready', () => onChange(null))
      .on('all', (_event, changed) => onChange(changed === folderPath ? null : changed))
      // chokidar's raw events arrive sooner, and include writes that change neither size nor mtime.
      .on('raw', onEvent)
      .on('error', onError);
    this.#watchers.set(folder, watcher);
    return folder;
  }

  async stop(folder: Folder): Promise<void> {
    const watcher = this.#watchers.get(folder);
    this.#watchers.delete(folder);
    await watcher?.close();
  }

  async close(): Promise<void> {
    await Promise.all([...this.#watchers.keys()].map((folder) => this.stop(folder)));
  }

  /** chokidar decides that from the environment and the platform. */
  #isPolling(): boolean {
    if (this.#polls !== undefined) return this.#polls;
    const watcher = this.chokidar([]);
    void watcher.close();
    return (this.#polls = watcher.options.backend === 'polling');
  }
}
