import { SiteError } from '../errors/site-error.js';

/** A deploy may write a file a moment before the configuration that guards it. */
const SETTLE_MILLISECONDS = 250;

const HELD = 'deploy-in-progress';

export const isHeld = (error: unknown): boolean => error instanceof SiteError && error.code === HELD;

/** Keeps a running site from serving files that may belong to another configuration, with other guards. */
export class FileGate {
  /** Set while looking up a request that can wait. Then a very new file is held under any configuration. */
  canWait = false;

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

  /** Throws unless a change may be served. A rewrite under a name that is not new need not settle. */
  admit(changedAt: number, name: string, appearedAt = changedAt): void {
    if (changedAt <= this.trustedUntil) return;
    if (this.confirm() && (!this.canWait || appearedAt <= this.trustedUntil)) return;
    throw new SiteError(HELD, `${name} has changed, and the configuration on disk is not the one that is running`, {
      status: 503,
      hint: 'It is served once the configuration has been reloaded. The log says why a reload failed.',
    });
  }
}
