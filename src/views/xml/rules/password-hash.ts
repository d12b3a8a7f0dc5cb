import { randomBytes, scrypt } from 'node:crypto';

const HASH_START = '$scrypt$';
const COST = { N: 2 ** 15, r: 8, p: 1, maxmem: 2 ** 26 };

export const isHash = (value: unknown): boolean => typeof value === 'string' && value.startsWith(HASH_START);

/** In the PHC string format, which names its own method and cost. */
export async function hashOf(password: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await new Promise<Buffer>((resolve, reject) =>
    scrypt(password.normalize(), salt, 32, COST, (error, derived) => (error ? reject(error) : resolve(derived))),
  );
  const text = (bytes: Buffer): string => bytes.toString('base64').replace(/=+$/, '');
  return `${HASH_START}ln=${Math.log2(COST.N)},r=${COST.r},p=${COST.p}$${text(salt)}$${text(key)}`;
}
