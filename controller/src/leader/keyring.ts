// The key that agents pin, the one that is to follow it, and the credentials of the controller's own host.
// All are in the store, so every controller has the same.
import { EventEmitter } from 'node:events';
import type { Clock } from '@estafet/shared/clock';
import { messageOf } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';
import { fingerprintOf, type Identity } from '../gateway/identity.ts';
import type { Store } from '../store/store.ts';
import { Documents } from '../documents/documents.ts';
import { pause, Turns } from '../lib/pauses.ts';
import {
  type LocalSecrets,
  localSecretsOf,
  type NextIdentity,
  NEXT_IDENTITY,
  renewedIfDue,
  SITE_IDENTITY,
  SITE_SECRET,
  type SiteIdentity,
  siteIdentity,
  siteSecret,
} from './site-keys.ts';

const FOLLOW_EVERY_MS = 1000;

export class Keyring {
  /** Then the store's is not used, and only a restart changes it. */
  readonly isFromSettings: boolean;
  readonly #documents: Documents;
  readonly #changes = new EventEmitter<{ identity: []; local: [] }>();
  readonly #readings = new Turns();
  #identity: SiteIdentity;
  #next: NextIdentity | undefined;
  #fingerprints: string[];
  #local: LocalSecrets;
  /** As it is stored, before any renewal. */
  #storedCertificate: string | undefined;

  private constructor(store: Store, identity: SiteIdentity, secret: string, isFromSettings: boolean) {
    this.#documents = new Documents(store);
    this.#identity = identity;
    this.#fingerprints = [fingerprintOf(identity)];
    this.#local = localSecretsOf(secret);
    this.isFromSettings = isFromSettings;
  }

  static async open(store: Store, fromSettings?: Identity): Promise<Keyring> {
    const identity = fromSettings ?? (await siteIdentity(store));
    const keyring = new Keyring(store, identity, await siteSecret(store), fromSettings !== undefined);
    await keyring.read();
    return keyring;
  }

  get identity(): SiteIdentity {
    return this.#identity;
  }

  get next(): NextIdentity | undefined {
    return this.#next;
  }

  get fingerprint(): string {
    return this.#fingerprints[0] ?? '';
  }

  /** Those that agents are to trust: the one in use first. */
  get fingerprints(): string[] {
    return this.#fingerprints;
  }

  get local(): LocalSecrets {
    return this.#local;
  }

  onChange(part: 'identity' | 'local', listener: () => void): void {
    this.#changes.on(part, listener);
  }

  /** Takes up what is durable. */
  read(): Promise<void> {
    return this.#readings.take('', async () => {
      await this.#readIdentity();
      await this.#readLocal();
    });
  }

  /** For a store that other controllers write in. */
  async follow(clock: Clock, log: Logger, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.read().catch((error: unknown) => log.debug(`The site's keys could not be read. ${messageOf(error)}`));
      await pause(clock, FOLLOW_EVERY_MS, signal);
    }
  }

  async #readIdentity(): Promise<void> {
    const stored = this.isFromSettings ? undefined : await this.#documents.get(SITE_IDENTITY, '');
    const next = await this.#documents.get(NEXT_IDENTITY, '');
    const isNew = stored !== undefined && stored.certificate !== this.#storedCertificate;
    if (isNew) [this.#identity, this.#storedCertificate] = [await renewedIfDue(stored), stored.certificate];
    this.#fingerprints = [...new Set([this.#identity, next ?? []].flat().map(fingerprintOf))];
    this.#next = this.#fingerprints.length > 1 ? next : undefined;
    if (isNew) this.#changes.emit('identity');
  }

  async #readLocal(): Promise<void> {
    const secret = await this.#documents.get(SITE_SECRET, '');
    const local = secret === undefined ? this.#local : localSecretsOf(secret);
    if (local.token === this.#local.token) return;
    this.#local = local;
    this.#changes.emit('local');
  }
}
