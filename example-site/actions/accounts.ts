import { scrypt, timingSafeEqual } from 'node:crypto';

export interface Member {
  email: string;
  name: string;
}

const COST = { N: 2 ** 14, r: 8, p: 5 };

const demo = {
  member: { email: 'demo@example.org', name: 'Demo Gardener' },
  salt: 'd41b9d896445f9d0e84a94c806a5fed5',
  hash: Buffer.from('5767e1c8cb3f6b871dff4837f293722a390072a5e82fa22b2268f270ea7c2a60', 'hex'),
};

function hashOf(password: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, 32, COST, (error, hash) => (error ? reject(error) : resolve(hash)));
  });
}

/** Hashes whatever the address is, so that the time it takes does not tell who has an account. */
export async function memberWith(email: string, password: string): Promise<Member | null> {
  const passwordFits = timingSafeEqual(await hashOf(password, demo.salt), demo.hash);
  return passwordFits && email.toLowerCase() === demo.member.email ? demo.member : null;
}
