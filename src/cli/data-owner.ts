import { lstatSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import type { SiteConfig } from '../config/site-config.js';
import { SiteError } from '../errors/site-error.js';

/** In a container, the server is often root, and its data root a folder of the host's user. */
const isUsedByRoot = (dataRoot: string): boolean =>
  readdirSync(dataRoot).some(
    (name) =>
      /^(accounts\.sqlite|sessions\.db|secret\.key)$/.test(name) && lstatSync(path.join(dataRoot, name)).uid === 0,
  );

/** Stored files are private to their maker, so the server could not open one that root had made. */
export function refuseRootInOthersData({ dataRoot }: SiteConfig): void {
  const owner = process.getuid?.() === 0 && statSync(dataRoot, { throwIfNoEntry: false })?.uid;
  if (!owner || isUsedByRoot(dataRoot)) return;
  throw new SiteError(
    'data-of-another-user',
    `${dataRoot} belongs to a user who could not open what root stores there`,
    {
      hint: `Run the command as that user: put sudo -u '#${owner}' before it.`,
    },
  );
}
