import { createHash } from 'node:crypto';
import { MEGABYTE } from './units.js';
import type { SiteFile } from './site-file.js';

const MAX_HASHED_BYTES = 32 * MEGABYTE;

/** A content hash, so it is the same on every machine. Very large files use their modification time instead. */
function computeFingerprint(file: SiteFile): string {
  const content = file.size > MAX_HASHED_BYTES ? `${file.size} ${file.modified.getTime()}` : file.bytes();
  return createHash('sha256').update(content).digest('hex').slice(0, 16);
}

export const fingerprintOf = (file: SiteFile): string => file.derive(computeFingerprint);
