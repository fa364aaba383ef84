// Changing the certificate without joining agents again: they are told of a new key before it is used.
import { createSecureContext } from 'node:tls';
import { invalid, messageOf, Refusal } from '@estafet/shared/errors';
import { fold, listNames } from '@estafet/shared/names';
import {
  checkIdentity,
  expiryOf,
  fingerprintOf,
  hashSecret,
  makeIdentity,
  renewIdentity,
} from '../../gateway/identity.ts';
import type { OutputOf, RequestOf } from '../../contract/client.ts';
import type { CertificateView } from '../../contract/shapes/site.ts';
import { NEXT_IDENTITY, type NextIdentity, SITE_IDENTITY, type SiteIdentity } from '../../leader/site-keys.ts';
import type { Call, Handlers } from '../call.ts';

type Request = RequestOf<'replaceCertificate'>;
type Outcome = OutputOf<'replaceCertificate'>;

const FROM_SETTINGS = 'The certificate comes from the settings "cert" and "key".';
const RESTART = 'Have the settings "cert" and "key" of every controller name the new files, and restart it.';

function viewOf(call: Call): CertificateView {
  const { identity, isFromSettings, fingerprint, fingerprints } = call.hostAccess.keyring;
  const origin = isFromSettings ? 'settings' : identity.isGiven ? 'given' : 'own';
  return { fingerprint, expiresAt: call.instant(expiryOf(identity)), origin, next: fingerprints[1] ?? null };
}

/** Nothing is shown or announced before it is durable, or a crash could leave agents with a key that is lost. */
async function takeUp({ leader, hostAccess }: Call): Promise<void> {
  await leader.journal.settled();
  await hostAccess.keyring.read();
}

async function certifyAgain(call: Call, identity: SiteIdentity): Promise<Outcome> {
  call.documents.put(SITE_IDENTITY, '', identity);
  await takeUp(call);
  const summary = 'The new certificate is in use. Its key is the same, so agents notice nothing.';
  return { ...viewOf(call), waitingFor: [], summary };
}

async function candidateOf({ certificate, privateKey: key }: Request, call: Call): Promise<NextIdentity> {
  const { next, isFromSettings } = call.hostAccess.keyring;
  if (certificate === undefined && key === undefined) {
    if (next && (isFromSettings || next.key !== undefined)) return next;
    if (!isFromSettings) return makeIdentity();
    throw invalid(`${FROM_SETTINGS} Give the pair that is to follow it.`);
  }
  if (certificate === undefined || key === undefined) {
    throw invalid('A certificate and its key go together. Give both, or neither.');
  }
  checkIdentity({ certificate, key });
  try {
    createSecureContext({ cert: certificate, key, minVersion: 'TLSv1.3' });
  } catch (cause) {
    throw invalid(`That certificate cannot be served: ${messageOf(cause)}`, { cause });
  }
  return { certificate, key: isFromSettings ? undefined : key, isGiven: true };
}

/** The systems that cannot be seen to have the keys. One with an error may be unable to save them. */
async function announce({ state, gateway, hostAccess }: Call): Promise<string[]> {
  // The controller gives its own agent a fresh token at every start.
  const ownHash = hashSecret(hostAccess.keyring.local.agentSecret);
  const added = [...state.systems.values()]
    .map(({ record }) => record)
    .filter(({ secretHash, connected }) => secretHash && (connected || secretHash !== ownHash));
  const heard = await Promise.all(added.map(({ name }) => gateway.announceKeys(name)));
  const troubled = new Set(gateway.links().flatMap(({ system, lastError }) => (lastError ? fold(system) : [])));
  return added.filter(({ name }, index) => !heard[index] || troubled.has(fold(name))).map(({ name }) => name);
}

async function replace(request: Request, call: Call): Promise<Outcome> {
  const { keyring } = call.hostAccess;
  const next = await candidateOf(request, call);
  const { key } = next;
  if (fingerprintOf(next) === keyring.fingerprint) {
    if (key !== undefined) return certifyAgain(call, { ...next, key });
    return { ...viewOf(call), waitingFor: [], summary: `Its key is the same, so agents need not be told. ${RESTART}` };
  }
  call.documents.put(NEXT_IDENTITY, '', next);
  await takeUp(call);
  const unsure = await announce(call);
  const names = listNames(unsure);
  if (unsure.length > 0 && !request.force) {
    const remedy = 'Repeat this when they are connected and well, or go on without them with --force.';
    const summary = `The new key is announced, and not yet in use: it waits for the agents of ${names}. ${remedy}`;
    return { ...viewOf(call), waitingFor: unsure, summary };
  }
  const told =
    unsure.length > 0 ? `The agents of ${names} need a new token, if they never heard of it.` : 'Every agent knows it.';
  if (key === undefined)
    return { ...viewOf(call), waitingFor: [], summary: `The new key is announced. ${told} ${RESTART}` };

  call.documents.put(SITE_IDENTITY, '', { ...next, key });
  call.documents.remove(NEXT_IDENTITY, '');
  await takeUp(call);
  // An agent trusts the old key for as long as its connection uses it.
  call.gateway.hangUp('The controller has a new key.');
  const summary = `The new key is in use. ${told} Take a new backup: an older one would bring the old key back.`;
  return { ...viewOf(call), waitingFor: [], summary };
}

export const certificateHandlers: Handlers<'certificate' | 'renewCertificate' | 'replaceCertificate'> = {
  certificate: (_, call) => viewOf(call),

  renewCertificate: (_, call) =>
    call.tools.turns.take('certificate', async () => {
      const { identity, isFromSettings } = call.hostAccess.keyring;
      if (isFromSettings) throw new Refusal('conflict', `${FROM_SETTINGS} Have its issuer renew it. ${RESTART}`);
      return certifyAgain(call, await renewIdentity(identity));
    }),

  replaceCertificate: (request, call) => call.tools.turns.take('certificate', () => replace(request, call)),
};
