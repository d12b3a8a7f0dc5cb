import { realpathSync } from 'node:fs';

function targetOf(diskPath: string): string | undefined {
  try {
    return realpathSync.native(diskPath);
  } catch {
    return undefined;
  }
}

/** Roots that lie behind links. Each keeps its first target, so that a running site never mixes two releases. */
export class PinnedLinks {
  readonly #pins = new Map<string, { real: string; target: string | undefined }>();

  get isEmpty(): boolean {
    return this.#pins.size === 0;
  }

  get realPaths(): string[] {
    return [...this.#pins.values()].map(({ real }) => real);
  }

  get isSwapped(): boolean {
    for (const [diskPath, { target }] of this.#pins) if (targetOf(diskPath) !== target) return true;
    return false;
  }

  /** The real path that `diskPath` had when it was first seen behind a link, or else the one that it has. */
  pin(diskPath: string): string | undefined {
    const known = this.#pins.get(diskPath);
    if (known) return known.real;
    // The native call is faster, but spells some paths differently. Asked first, a swap in between still shows.
    const target = targetOf(diskPath);
    try {
      const real = realpathSync(diskPath);
      if (real !== diskPath) this.#pins.set(diskPath, { real, target });
      return real;
    } catch {
      return undefined;
    }
  }
}
