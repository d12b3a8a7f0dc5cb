import { repeatInTurns } from '../turns.js';
import type { FileVersions } from './file-versions.js';
import { changesBetween, type Versions } from './versions.js';

/** Keeps a table of a folder's files up to date, by handing it each path that was added, changed or removed. */
export class FolderFollower {
  #versions: Versions = new Map();
  #unread: string[] = [];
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
    const path = this.#unread.pop();
    if (path !== undefined) {
      this.takeIn(path, this.#versions.has(path));
      return true;
    }
    if (this.listing.step()) return true;
    const versions = this.listing.current;
    this.#unread = changesBetween(this.#versions, versions);
    this.#versions = versions;
    return this.#unread.length > 0;
  }
}
