import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import pLimit from 'p-limit';
import { SiteError } from '../errors/site-error.js';
import { once } from '../lazy/once.js';

/** One of the settings in OWASP's Password Storage Cheat Sheet. It takes 32 MB, where N = 2¹⁷ would take 128. */
const COST = { ln: 15, r: 8, p: 3 };
const [SALT_BYTES, KEY_BYTES] = [16, 32];
/** The PHC string format. A hash names its own cost, so a later release can raise it. */
const STORED_HASH = /^\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$([^$]+)\$([^$]+)$/;

/** Half of Node's thread pool, which also reads files and compresses replies. */
const inTurn = pLimit(2);
const MAX_WAITING = 64;

export const MAX_PASSWORD_LENGTH = 256;
/** NIST SP 800-63B, section 3.2.2: enough to withstand guessing that is throttled. */
const MIN_GUESSES = 1e6;

function derive(password: string, salt: Buffer, { ln, r, p }: typeof COST): Promise<Buffer> {
  if (inTurn.pendingCount >= MAX_WAITING)
    throw new SiteError('too-many-log-ins', 'too many passwords are waiting to be checked', { status: 503 });
  const options = { N: 2 ** ln, r, p, maxmem: 256 * r * 2 ** ln };
  // Keyboards differ in how they encode an accent or a full-width letter.
  const text = password.normalize('NFKC');
  return inTurn(
    () =>
      new Promise<Buffer>((resolve, reject) =>
        scrypt(text, salt, KEY_BYTES, options, (error, key) => (error ? reject(error) : resolve(key))),
      ),
  );
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  const parts = [salt, await derive(password, salt, COST)].map((bytes) => bytes.toString('base64').replace(/=+$/, ''));
  return `$scrypt$ln=${COST.ln},r=${COST.r},p=${COST.p}$${parts.join('$')}`;
}

/** Takes as long where there is no hash, so that the time does not tell who has an account. */
export async function verifyPassword(password: string, hash = ''): Promise<boolean> {
  const [, ln, r, p, salt = '', key] = STORED_HASH.exec(hash) ?? [];
  const cost = key ? { ln: Number(ln), r: Number(r), p: Number(p) } : COST;
  const derived = await derive(password, Buffer.from(salt, 'base64'), cost);
  return key !== undefined && timingSafeEqual(derived, Buffer.from(key, 'base64'));
}

/** Ranking the dictionaries holds up the main thread for ten times as long as an estimate does. */
const estimator = once(async () => {
  const { ZxcvbnFactory } = await import('@zxcvbn-ts/core');
  const { dictionary, adjacencyGraphs: graphs } = await import('@zxcvbn-ts/language-common');
  // The estimate runs on the main thread, and slows sharply with length.
  return new ZxcvbnFactory({ dictionary, graphs, maxLength: 64, l33tMaxSubstitutions: 10 });
});

export type PasswordProblem = 'short' | 'long' | 'guessable';

/** There are no rules on kinds of character. `knownWords` are what a guesser would try first, such as the address. */
export async function problemWithPassword(
  password: string,
  minLength: number,
  knownWords: string[],
): Promise<PasswordProblem | null> {
  const { length } = [...password];
  if (length < minLength) return 'short';
  if (length > MAX_PASSWORD_LENGTH) return 'long';
  return (await estimator()).check(password, knownWords).guesses < MIN_GUESSES ? 'guessable' : null;
}
