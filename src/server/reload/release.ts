import { existsSync, lstatSync, readdirSync, statSync, type Stats } from 'node:fs';
import path from 'node:path';
import { FileGate } from '../../files/file-gate.js';
import { identityOf } from '../../files/folder.js';
import { PinnedLinks } from '../../files/pinned-links.js';
import type { SiteFile } from '../../files/site-file.js';
import { realPathOf, SiteFiles } from '../../files/site-files.js';
import { isWithin } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import { locateConfig } from '../../config/config-location.js';
import { SiteConfig } from '../../config/site-config.js';

function targetStats(diskPath: string): Stats | undefined {
  try {
    return statSync(diskPath, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function isUnchanged(diskPath: string, file: SiteFile | undefined): boolean {
  const stats = targetStats(diskPath);
  if (file) return file.isStill(stats);
  try {
    // A disk that ignores letter case finds names that a listing does not.
    return !stats?.isFile() || !new SiteFiles(path.dirname(diskPath), undefined).at(diskPath);
  } catch {
    // The reload reports why the folder cannot be listed, and tries again.
    return false;
  }
}

function folderIdentity(diskPath: string): string | undefined {
  const stats = targetStats(diskPath);
  return stats && (stats.isDirectory() ? identityOf(stats) : 'file');
}

/** Where a path that need not exist yet would really lie. */
const futureRealPath = (diskPath: string): string =>
  realPathOf(diskPath) ?? path.join(futureRealPath(path.dirname(diskPath)), path.basename(diskPath));

/** The last link on the way to a folder. One such as `/var` or `/home` is the system's, and no release. */
function linkTo(folder: string): string | undefined {
  if (lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink()) return folder;
  const parent = path.dirname(folder);
  return path.dirname(parent) === path.parse(folder).root ? undefined : linkTo(parent);
}

/** What a data root holds that the server makes again. */
const DISPOSABLE =
  /^(\..*|secret\.key.*|(sessions|session-locks|throttles)\.db.*|schedule|pictures|xslt|.*-(wal|shm))$/;

/** What one start of a site found on disk: its configuration files, its root, and where its links led. */
export class Release {
  readonly links = new PinnedLinks();
  readonly gate: FileGate;
  readonly #consulted = new Map<string, SiteFile | undefined>();
  readonly #folders = new Map<string, string | undefined>();
  /** The links that may be swapped. `isMove` is for one that more likely stands for a folder on another disk. */
  readonly #swappable: { link: string; target: string; isMove: boolean }[] = [];
  #config: SiteConfig | undefined;
  /** Where the data root really was when the configuration was read. */
  #dataRoot = '';

  constructor(
    private readonly site: string,
    trustedUntil: number,
  ) {
    this.gate = new FileGate(() => this.isCurrent, trustedUntil);
  }

  get isCurrent(): boolean {
    return (
      !this.links.isSwapped &&
      [...this.#folders].every(([diskPath, identity]) => folderIdentity(diskPath) === identity) &&
      [...this.#consulted].every(([diskPath, file]) => isUnchanged(diskPath, file))
    );
  }

  get isOnDisk(): boolean {
    return this.#config !== undefined && [this.#config.root, ...this.links.realPaths].every(existsSync);
  }

  /** `running` is the configuration that this one would replace. */
  readConfig(running?: SiteConfig): SiteConfig {
    this.#noteFolder(this.site);
    const location = locateConfig(this.site);
    const files = new SiteFiles(location.folder, undefined);
    const config = new SiteConfig(location, files, this.#consulted, (root) => this.#noteFolder(root));
    if (running) requireSuccessor(running, config);
    this.#dataRoot = futureRealPath(config.dataRoot);
    return (this.#config = config);
  }

  dataRootWarning(): SiteError | undefined {
    if (!this.#holds(this.#dataRoot)) return undefined;
    return new SiteError('data-root-in-release', `the data root, ${this.#dataRoot}, would change with the release`, {
      hint: 'Sessions, uploads and the secret key are kept there. Set <data-root> to a folder outside the releases.',
    });
  }

  /** A server that starts after a swap cannot know what an earlier release stored, so none may store in itself. */
  requireOutside(storedPaths: readonly string[]): void {
    const stored = [...new Set(storedPaths.map(futureRealPath))];
    for (const { link, target, isMove } of this.#swappable) {
      const inside = stored.filter((file) => isWithin(target, file));
      if (isMove || inside.length === 0) continue;
      throw new SiteError('data-in-release', `a swap of the link ${link} would lose ${inside.join(', ')}`, {
        hint:
          "Move that outside the releases, and name its place in <data-root> or the repository's <root> or <url>. " +
          `If the link never changes, reach the site through ${target} instead.`,
      });
    }
  }

  /** A release with a data root of its own would start without the uploads and databases that `running` has stored. */
  requireDataOf(running: Release): void {
    const stored = running.#dataRoot;
    if (!this.#holds(this.#dataRoot) || this.#dataRoot === stored || !existsSync(stored)) return;
    // Other files that both have came with the releases.
    const isLost = (name: string): boolean =>
      /^uploads$|\.(sqlite|db)$/.test(name) || !existsSync(path.join(this.#dataRoot, name));
    const lost = readdirSync(stored).filter((name) => !DISPOSABLE.test(name) && isLost(name));
    if (lost.length === 0) return;
    throw new SiteError('data-left-behind', `the release would leave ${lost.join(', ')} behind in ${stored}`, {
      hint: 'Stop the server, move that folder outside the releases, name it in <data-root>, and start the server.',
    });
  }

  #holds(realPath: string): boolean {
    return this.#swappable.some(({ target }) => isWithin(target, realPath));
  }

  #noteFolder(diskPath: string): void {
    const identity = folderIdentity(diskPath);
    this.#folders.set(diskPath, identity);
    const folder = identity === 'file' ? path.dirname(diskPath) : diskPath;
    this.links.pin(folder);
    const link = identity && linkTo(folder);
    const target = link && realPathOf(link);
    if (!link || !target) return;
    // `/var/www` to `/disk/www` keeps its name and leads away. `app` to `releases/2/app` stays beside its releases.
    const isAway = !isWithin(futureRealPath(path.dirname(link)), target);
    const isMove = link !== folder && isAway && path.basename(link) === path.basename(target);
    this.#swappable.push({ link, target, isMove });
  }
}

/** Neither the defaults nor a file that was passed over may take the place of a configuration: they lack its guards. */
function requireSuccessor(running: SiteConfig, next: SiteConfig): void {
  if (running.fileName === undefined || next.fileName === running.fileName || next.fileName === 'config.xml') return;
  if (next.fileName !== undefined && existsSync(path.join(next.location.folder, running.fileName))) return;
  throw new SiteError('config-not-found', `${running.fileName} is gone`, {
    hint: 'Restore it. To return to the defaults, write <jpublish/> in it, or restart the server.',
  });
}
