import { statSync } from 'node:fs';
import type { SiteConfig } from '../config/site-config.js';
import { SiteError } from '../errors/site-error.js';

/** Stored files are private to their maker, so the server could not open one that root had made. */
export function refuseRootInOthersData({ dataRoot }: SiteConfig): void {
  const owner = process.getuid?.() === 0 && statSync(dataRoot, { throwIfNoEntry: false })?.uid;
  if (!owner) return;
  throw new SiteError(
    'data-of-another-user',
    `${dataRoot} belongs to a user who could not open what root stores there`,
    {
      hint: `Run the command as that user: put sudo -u '#${owner}' before it.`,
    },
  );
}
