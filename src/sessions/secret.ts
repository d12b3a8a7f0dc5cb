import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { SiteError } from '../errors/site-error.js';

const KEY_FILE_FORMAT = /^1:(\S{32,})\s*$/;

/** link() is atomic and fails if the target exists, so racing processes all end up with the same complete file. */
function createKeyFile(file: string): void {
  mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  const draft = `${file}.${randomBytes(6).toString('hex')}`;
  try {
    writeFileSync(draft, `1:${randomBytes(32).toString('base64url')}\n`, { mode: 0o600, flush: true });
    linkSync(draft, file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(draft, { force: true });
  }
}

/** The site's signing key: `<secret>`, or else a random one that is made on first use and kept under `data/`. */
export class Secret {
  #key: string | undefined;
  readonly #file: string;

  constructor(configured: string | undefined, dataRoot: string) {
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

  #storedKey(): string {
    if (!existsSync(this.#file)) createKeyFile(this.#file);
    const key = KEY_FILE_FORMAT.exec(readFileSync(this.#file, 'utf8'))?.[1];
    if (key !== undefined) return key;
    throw new SiteError('secret-unreadable', `${this.#file} does not hold a key that this release can read`, {
      hint: 'Restore the file, or delete it to make a new key, which ends every session.',
    });
  }
}
