import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { SiteFile } from '../files/site-file.js';
import type { MaybePromise } from '../views/maybe-promise.js';
import { waitAtMost } from '../modules/timeout.js';

/** The ETag is a hash of the bytes: deploys may pin a file's time, and each machine has its own. */
export type Validators = { etag?: string; 'last-modified': string };

/** A file that takes longer to hash is sent without an ETag until its hash is ready. */
const HASH_WAIT_SECONDS = 2;

const validatorsWith = (file: SiteFile, digest?: string): Validators => ({
  ...(digest && { etag: `"${digest.slice(0, 22)}"` }),
  'last-modified': file.modified.toUTCString(),
});

export const validatorsOfBytes = (file: SiteFile, bytes: Buffer): Validators =>
  validatorsWith(file, createHash('sha256').update(bytes).digest('base64url'));

function startHashing(file: SiteFile): { current: MaybePromise<Validators> } {
  const hash = createHash('sha256');
  const hashing = pipeline(createReadStream(file.path), hash).then(
    () => (state.current = validatorsWith(file, hash.digest('base64url'))),
    // Sending the file reports why it cannot be read.
    () => (state.current = validatorsWith(file)),
  );
  const state: { current: MaybePromise<Validators> } = {
    current: waitAtMost(HASH_WAIT_SECONDS, hashing).then((validators) => validators ?? validatorsWith(file)),
  };
  return state;
}

/** For a file that is too large to hold in memory. It is hashed once for each version. */
export const validatorsOfLargeFile = (file: SiteFile): MaybePromise<Validators> => file.derive(startHashing).current;
