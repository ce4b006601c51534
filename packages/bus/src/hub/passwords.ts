import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

/** `scrypt$<log2 N>$<r>$<p>$<salt>$<key>`, the last two in base64. */
const FORMAT = /^scrypt\$(1\d)\$([1-8])\$([1-9])\$([A-Za-z0-9+/=]{16,})\$([A-Za-z0-9+/=]{24,})$/;
const COST = { logN: 15, r: 8, p: 1 };

function derive(password: string, salt: Buffer, length: number, cost: typeof COST) {
  const options = { N: 2 ** cost.logN, r: cost.r, p: cost.p, maxmem: 2 ** 30 };
  return new Promise<Buffer>((resolve, reject) => {
    scrypt(password.normalize('NFC'), salt, length, options, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

export function isPasswordHash(hash: unknown): hash is string {
  return typeof hash === 'string' && FORMAT.test(hash);
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await derive(password, salt, 32, COST);
  return [
    'scrypt',
    COST.logN,
    COST.r,
    COST.p,
    salt.toString('base64'),
    key.toString('base64'),
  ].join('$');
}

/** With no hash it does the same work and says no, so that timing does not tell who exists. */
export async function verifyPassword(password: string, hash: string | undefined): Promise<boolean> {
  const [, logN, r, p, salt, key] = FORMAT.exec(hash ?? '') ?? [];
  if (salt === undefined || key === undefined) return hashPassword(password).then(() => false);
  const expected = Buffer.from(key, 'base64');
  if (expected.length < 16) return false;
  const cost = { logN: Number(logN), r: Number(r), p: Number(p) };
  const actual = await derive(password, Buffer.from(salt, 'base64'), expected.length, cost);
  return timingSafeEqual(actual, expected);
}
