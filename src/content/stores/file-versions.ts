import path from 'node:path';
import { isListed, type FileRoot } from '../../files/file-root.js';
import type { Folder } from '../../files/folder.js';
import type { SiteFile } from '../../files/site-file.js';
import { realPathOf } from '../../files/site-files.js';
import { isWithin } from '../../urls/paths.js';
import { forEachInSteps, Task, type Steps } from '../time-slices.js';
import { kindOf } from '../entries/kinds.js';
import { byCodeUnits, sortedInSteps } from '../queries/merge-sort.js';
import { reuseVersions, withChanges, type Versions } from './versions.js';

/** More changes than this are not remembered one by one. */
const MAX_CHANGES = 10_000;

/** The version of each file under a root. A changed file or folder is looked at alone, unless a link is involved. */
export class FileVersions {
  #versions: Versions = new Map();
  /** Paths on disk. Undefined when everything must be listed. */
  #changed: Set<string> | undefined;
  #top: Folder | undefined;
  #folders = new Set<string>();
  /** Where each link leads on disk, if that is inside the root. */
  #links = new Map<string, string | undefined>();
  #task: Task | undefined;

  constructor(
    private readonly root: FileRoot,
    private readonly fileAt: (name: string) => SiteFile | undefined,
  ) {
    root.files.onChange((paths) => {
      for (const changed of paths) this.#changed?.add(changed);
      if (this.#changed && this.#changed.size > MAX_CHANGES) this.#changed = undefined;
    });
  }

  /** The same Map for as long as nothing under the root changes. */
  get current(): Versions {
    if (this.#task?.isOver) this.#task = undefined;
    if (this.#changed?.size !== 0) this.#task ??= new Task(this.#catchUp());
    this.#task?.resultNow();
    return this.#versions;
  }

  *#catchUp(): Steps {
    while (this.#changed?.size !== 0) {
      let changed = this.#changed;
      this.#changed = new Set();
      try {
        const changes = changed && (yield* this.#changesAt(changed));
        if (!changes) changed = undefined;
        this.#versions = yield* changes ? withChanges(this.#versions, changes) : this.#listAll();
      } catch (error) {
        // In production, a new file is refused until it has settled. The next caller takes up the same work.
        this.#changed = changed && this.#changed && new Set([...changed, ...this.#changed]);
        throw error;
      }
    }
  }

  /** Undefined if files may have changed at other paths too. */
  *#changesAt(diskPaths: ReadonlySet<string>): Steps<Versions | undefined> {
    const { top } = this.root;
    if (top !== this.#top) return undefined;
    const inside = top ? [...diskPaths].filter((diskPath) => isWithin(top.path, diskPath)) : [];
    // A link gives a file a second name, and may lead to it by way of any folder.
    for (const [name, target] of this.#links) {
      if (this.#targetOf(name) !== target) return undefined;
      if (target && inside.some((changed) => isWithin(target, changed) || isWithin(changed, target))) return undefined;
      yield;
    }
    const names = new Set<string>();
    yield* forEachInSteps(inside, (diskPath) => {
      const name = path.relative(top!.path, diskPath).replaceAll(path.sep, '/').normalize();
      if (name.split('/').every(isListed)) names.add(name);
    });
    return names.has('') ? undefined : yield* this.#reread(names);
  }

  /** Adds to `names` what was and what is in those that are folders. Undefined if one is a link. */
  *#reread(names: Set<string>): Steps<Versions | undefined> {
    const folders = new Set([...names].filter((name) => this.#folders.has(name)));
    const isBelow = (name: string, end = name.lastIndexOf('/')): boolean =>
      end > 0 && (folders.has(name.slice(0, end)) || isBelow(name, name.lastIndexOf('/', end - 1)));
    for (const known of folders.size > 0 ? [this.#versions, this.#folders, this.#links] : [])
      yield* forEachInSteps(known.keys(), (name) => isBelow(name) && names.add(name));
    const changes = new Map<string, unknown>();
    const gone: string[] = [];
    for (const name of names) {
      const kind = this.root.kindAt(name);
      if (kind === 'link' || this.#links.has(name)) return undefined;
      if (kind === 'folder') {
        this.#folders.add(name);
        yield* forEachInSteps(this.root.namesIn(name), (child) => isListed(child) && names.add(`${name}/${child}`));
      } else if (this.#folders.has(name)) gone.push(name);
      changes.set(name, this.#versionOf(name));
      yield;
    }
    for (const name of gone) this.#folders.delete(name);
    return changes;
  }

  *#listAll(): Steps<Versions> {
    this.#top = this.root.top;
    this.#folders = new Set();
    this.#links = new Map();
    const names: string[] = [];
    for (const { path: name, kind, isLink } of this.root.walk()) {
      // A link whose name has another Unicode form on disk is not found by it, and so counts as always changed.
      if (isLink) this.#links.set(name, this.#targetOf(name) ?? (kind && this.root.realPath));
      if (kind === 'file') names.push(name);
      else if (kind === 'folder') this.#folders.add(name);
      yield;
    }
    const versions = new Map<string, unknown>();
    for (const name of yield* sortedInSteps(names, byCodeUnits)) {
      const version = this.#versionOf(name);
      if (version) versions.set(name, version);
      yield;
    }
    return yield* reuseVersions(this.#versions, versions);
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
