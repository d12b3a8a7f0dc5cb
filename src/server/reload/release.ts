import { existsSync, readdirSync, statSync, type Stats } from 'node:fs';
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

/** What one start of a site found on disk: its configuration files, its root, and where its links led. */
export class Release {
  readonly links = new PinnedLinks();
  readonly gate: FileGate;
  readonly #consulted = new Map<string, SiteFile | undefined>();
  readonly #folders = new Map<string, string | undefined>();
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
    const { dataRoot } = config;
    this.#dataRoot =
      realPathOf(dataRoot) ?? path.join(realPathOf(path.dirname(dataRoot)) ?? '', path.basename(dataRoot));
    return (this.#config = config);
  }

  dataRootWarning(): SiteError | undefined {
    if (!this.#holdsDataRoot) return undefined;
    return new SiteError('data-root-in-release', `the data root, ${this.#dataRoot}, would change with the release`, {
      hint: 'Accounts, sessions and the secret key are kept there. Set <data-root> to a folder outside the releases.',
    });
  }

  /** A release with a data root of its own would start without the accounts and content that `running` has stored. */
  requireDataOf(running: Release): void {
    const stored = running.#dataRoot;
    if (!this.#holdsDataRoot || this.#dataRoot === stored || !existsSync(stored)) return;
    const databases = readdirSync(stored).filter((name) => name.endsWith('.sqlite'));
    if (databases.length === 0) return;
    throw new SiteError('data-left-behind', `the release would leave ${databases.join(', ')} behind in ${stored}`, {
      hint: 'Stop the server, move that folder outside the releases, name it in <data-root>, and start the server.',
    });
  }

  get #holdsDataRoot(): boolean {
    // A data root that is itself a link leads out of the release.
    return this.links.realPaths.some((target) => target !== this.#dataRoot && isWithin(target, this.#dataRoot));
  }

  #noteFolder(diskPath: string): void {
    const identity = folderIdentity(diskPath);
    this.#folders.set(diskPath, identity);
    this.links.pin(identity === 'file' ? path.dirname(diskPath) : diskPath);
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
