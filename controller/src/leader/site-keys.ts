// What all the controllers of a site share, and make at its first start.
import { createHmac } from 'node:crypto';
import { expiryOf, type Identity, makeIdentity, newSecret, renewIdentity } from '../gateway/identity.ts';
import type { Store } from '../store/store.ts';
import { documentSet } from '../documents/documents.ts';
import { decodeDocument, encodeDocument } from '../documents/formats.ts';

export interface SiteIdentity extends Identity {
  /** Somebody else has issued it, so it is not renewed unasked. */
  isGiven?: boolean;
}

/** Announced to agents, and not yet in use. A key that the settings are to name is not stored. */
export type NextIdentity = Omit<SiteIdentity, 'key'> & { key?: string };

/** The same on every controller, so that a command on a standby's host can follow it to the leader. */
export interface LocalSecrets {
  /** The admin's credential in the data folder. */
  token: string;
  /** Of the agent that the controller starts itself. */
  agentSecret: string;
}

/** Each holds one document, under the empty key. */
export const SITE_IDENTITY = documentSet<SiteIdentity>('site', 'identity');
export const NEXT_IDENTITY = documentSet<NextIdentity>('site', 'next-identity');
export const SITE_SECRET = documentSet<string>('site', 'secret');

const RENEW_AHEAD_MS = 365 * 24 * 3600_000;

async function established<Value>(store: Store, key: string, make: () => Value | Promise<Value>): Promise<Value> {
  const text = (await store.get('site', key)) ?? (await store.establish('site', key, encodeDocument(await make())));
  return decodeDocument(text, `The document site/${key}`);
}

export function siteIdentity(store: Store): Promise<SiteIdentity> {
  return established(store, SITE_IDENTITY.prefix, makeIdentity);
}

export async function renewedIfDue(identity: SiteIdentity): Promise<SiteIdentity> {
  return identity.isGiven || expiryOf(identity) - Date.now() > RENEW_AHEAD_MS ? identity : renewIdentity(identity);
}

export function siteSecret(store: Store): Promise<string> {
  return established(store, SITE_SECRET.prefix, newSecret);
}

export function localSecretsOf(secret: string): LocalSecrets {
  const derive = (purpose: string): string => createHmac('sha256', secret).update(purpose).digest('base64url');
  return { token: `est_local_${derive('admin')}`, agentSecret: derive('agent') };
}
