// How the two ends know each other: the controller by its key, an agent by its secret.
import {
  createHash,
  createPrivateKey,
  createPublicKey,
  type KeyObject,
  randomBytes,
  timingSafeEqual,
  X509Certificate,
} from 'node:crypto';
import { fingerprintOfKey } from '@estafet/protocol/fingerprint';
import { invalid } from '@estafet/shared/errors';
import { DAY_MS } from '@estafet/shared/time/days';

/** Both in PEM. */
export interface Identity {
  key: string;
  certificate: string;
}

const VALID_MS = 3650 * DAY_MS;

export function makeIdentity(now = Date.now()): Promise<Identity> {
  return certify(now);
}

/** A new certificate for the same key. Agents pin the key, so they notice nothing. */
export async function renewIdentity(identity: Identity, now = Date.now()): Promise<Identity> {
  const { certificate } = await certify(now, keyOf(identity));
  return { key: identity.key, certificate };
}

async function certify(now: number, key?: KeyObject): Promise<Identity> {
  const keyType = key?.asymmetricKeyType ?? 'ec';
  if (keyType !== 'ec' && keyType !== 'rsa') {
    throw invalid(`Only an EC or RSA key can be certified here, not ${keyType}. Ask its issuer to renew it.`);
  }
  // Loaded on demand: it is large, and needed about once in a site's life.
  const { generate } = (await import('selfsigned')).default;
  const made = await generate([{ name: 'commonName', value: 'Estafet controller' }], {
    keyType,
    curve: CURVES.get(key?.asymmetricKeyDetails?.namedCurve) ?? 'P-256',
    algorithm: 'sha256',
    // A day early, for a host whose clock is behind.
    notBeforeDate: new Date(now - DAY_MS),
    notAfterDate: new Date(now + VALID_MS),
    extensions: [
      { name: 'basicConstraints', cA: false, critical: true },
      { name: 'keyUsage', digitalSignature: true, critical: true },
      { name: 'extKeyUsage', serverAuth: true },
    ],
    keyPair: key && {
      privateKey: key.export({ type: 'pkcs8', format: 'pem' }).toString(),
      publicKey: createPublicKey(key).export({ type: 'spki', format: 'pem' }).toString(),
    },
  });
  return { key: made.private, certificate: made.cert };
}

const CURVES = new Map<string | undefined, 'P-384' | 'P-521'>([
  ['secp384r1', 'P-384'],
  ['secp521r1', 'P-521'],
]);

export function fingerprintOf(identity: Pick<Identity, 'certificate'>): string {
  return fingerprintOfKey(certificateOf(identity).publicKey);
}

/** In milliseconds since 1970. */
export function expiryOf(identity: Pick<Identity, 'certificate'>): number {
  return Date.parse(certificateOf(identity).validTo);
}

/** Refuses a key and certificate that could not be served. */
export function checkIdentity(identity: Identity): void {
  if (!certificateOf(identity).checkPrivateKey(keyOf(identity))) {
    throw invalid("The controller's certificate was not made for its key. Give the pair that belongs together.");
  }
}

function certificateOf({ certificate }: Pick<Identity, 'certificate'>): X509Certificate {
  try {
    return new X509Certificate(certificate);
  } catch (cause) {
    const remedy = 'It must be PEM, beginning with "-----BEGIN CERTIFICATE-----".';
    throw invalid(`The controller's certificate cannot be read. ${remedy}`, { cause });
  }
}

function keyOf({ key }: Identity): KeyObject {
  try {
    return createPrivateKey(key);
  } catch (cause) {
    const remedy = 'It must be a private key in PEM, without a passphrase.';
    throw invalid(`The controller's key cannot be read. ${remedy}`, { cause });
  }
}

export function newSecret(): string {
  return randomBytes(24).toString('base64url');
}

/** A secret is 192 random bits, so a slow or salted hash would add nothing but the time of every login. */
export function hashSecret(secret: string): string {
  return `sha256:${createHash('sha256').update(secret).digest('hex')}`;
}

export function secretMatches(secret: string, secretHash: string): boolean {
  const [given, kept] = [Buffer.from(hashSecret(secret)), Buffer.from(secretHash)];
  return given.length === kept.length && timingSafeEqual(given, kept);
}
