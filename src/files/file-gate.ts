import { SiteError } from '../errors/site-error.js';

/** A deploy may write a file a moment before the configuration that guards it. */
const SETTLE_MILLISECONDS = 250;

const MID_DEPLOY = 'deploy-in-progress';

export const isMidDeploy = (error: unknown): boolean => error instanceof SiteError && error.code === MID_DEPLOY;

/** Keeps a running site from serving files that may belong to another configuration, with other guards. */
export class FileGate {
  /** Counts the times that a file was too new to trust, so that a lookup can tell whether it met one. */
  unsettledCount = 0;

  constructor(
    /** Asks the disk, because a watcher may report a file before the configuration that came with it. */
    private readonly isConfigCurrent: () => boolean,
    /** Files from before this time belong to the running configuration. */
    private trustedUntil: number,
  ) {}

  /** Whether the configuration on disk is the running one. If it is, the files that have settled are its own. */
  confirm(): boolean {
    const settled = Date.now() - SETTLE_MILLISECONDS;
    if (!this.isConfigCurrent()) return false;
    this.trustedUntil = Math.max(this.trustedUntil, settled);
    return true;
  }

  /**
   * Whether a change has settled; a rewrite under a name that is not new need not. Throws while the configuration on disk
   * is not the running one.
   */
  admit(changedAt: number, name: string, appearedAt = changedAt): boolean {
    if (changedAt <= this.trustedUntil) return true;
    const isCurrent = this.confirm();
    if (isCurrent && appearedAt <= this.trustedUntil) return true;
    this.unsettledCount++;
    if (isCurrent) return false;
    throw new SiteError(
      MID_DEPLOY,
      `${name} has changed, and the configuration on disk is not the one that is running`,
      {
        status: 503,
        hint: 'It is served once the configuration has been reloaded. The log says why a reload failed.',
      },
    );
  }
}
