import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { SiteError } from '../errors/site-error.js';
import { createFileOnce } from '../files/durable-files.js';

const KEY_FILE_FORMAT = /^1:(\S{32,})\s*$/;

/** The site's signing key: `<secret>`, or else a random one that is made on first use and kept under `data/`. */
export class Secret {
  #key: string | undefined;
  readonly #file: string;

  constructor(
    private readonly configured: string | undefined,
    dataRoot: string,
  ) {
    this.#key = configured;
    this.#file = path.join(dataRoot, 'secret.key');
  }

  /** `purpose` is signed too, so a signature for one use is invalid for any other. */
  sign(purpose: string, text: string): string {
    this.#key ??= this.#storedKey();
    return createHmac('sha256', this.#key).update(`${purpose}\n${text}`).digest('base64url');
  }

  verify(purpose: string, text: string, signature: string): boolean {
    const [expected, given] = [Buffer.from(this.sign(purpose, text)), Buffer.from(signature)];
    return expected.length === given.length && timingSafeEqual(expected, given);
  }

  /** Writes the key in use again if its file is gone, so that what it signs is still valid after a restart. */
  keep(): void {
    if (this.configured === undefined && this.#key !== undefined) this.#key = this.#storedKey();
  }

  #storedKey(): string {
    if (!existsSync(this.#file))
      createFileOnce(this.#file, `1:${this.#key ?? randomBytes(32).toString('base64url')}\n`, { isPrivate: true });
    const key = KEY_FILE_FORMAT.exec(readFileSync(this.#file, 'utf8'))?.[1];
    if (key !== undefined) return key;
    throw new SiteError('secret-unreadable', `${this.#file} does not hold a key that this release can read`, {
      hint: 'Restore the file, or delete it to make a new key, which ends every session.',
    });
  }
}
