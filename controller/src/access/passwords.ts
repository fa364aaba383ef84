import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { invalid } from '@estafet/shared/errors';
import { ACCESS_LIMITS } from '@estafet/shared/limits';
import { Turns } from '../lib/pauses.ts';
import { TooOften } from './caller.ts';

/** N, r and p. They take 32 MiB, and are stored with each hash so that they can be raised. */
const COST = [2 ** 15, 8, 3];
const KEY_BYTES = 32;

/** One at a time: the thread pool and the memory are the scheduler's too. */
const hashings = new Turns();

export async function hashPassword(password: string): Promise<string> {
  if (Array.from(password).length < ACCESS_LIMITS.passwordCharacters) {
    throw invalid(`A password needs at least ${ACCESS_LIMITS.passwordCharacters} characters.`);
  }
  const salt = randomBytes(16).toString('base64url');
  return ['scrypt', ...COST, salt, (await derive(password, salt, COST)).toString('base64url')].join(':');
}

/** It takes as long without a hash, so that the time does not tell which users there are. */
export async function passwordMatches(password: string, hash: string | undefined): Promise<boolean> {
  const [, n, r, p, salt = '', key = ''] = hash?.split(':') ?? ['scrypt', ...COST.map(String)];
  const [derived, kept] = [await derive(password, salt, [n, r, p].map(Number)), Buffer.from(key, 'base64url')];
  return kept.length === derived.length && timingSafeEqual(derived, kept);
}

function derive(password: string, salt: string, [N = 0, r = 0, p]: number[]): Promise<Buffer> {
  if (hashings.countOf('') >= ACCESS_LIMITS.hashings)
    throw new TooOften('Too many are signing in. Try again shortly.', 5000);
  const options = { N, r, p, maxmem: 256 * N * r };
  return hashings.take('', () => {
    return new Promise((resolve, reject) => {
      scrypt(password.normalize('NFKC'), salt, KEY_BYTES, options, (error, key) =>
        error ? reject(error) : resolve(key),
      );
    });
  });
}
