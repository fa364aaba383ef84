import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { errnoOf, messageOf, Refusal } from '@estafet/shared/errors';
import { API_LIMITS } from '@estafet/shared/limits';
import type { Contact } from './contact.ts';

/** HTTPS showed a key that is neither pinned nor vouched for. Nothing has been sent. */
class UnknownKey extends Refusal {
  readonly fingerprint: string;

  constructor(message: string, fingerprint: string) {
    super('unreachable', message);
    this.fingerprint = fingerprint;
  }
}

/** A connection on which a credential may be sent. */
export async function dial(contact: Contact): Promise<Socket> {
  const { protocol, hostname, port } = new URL(contact.url);
  const host = hostname.replace(/^\[|\]$/g, '');
  if (protocol === 'http:') return opened(connect({ host, port: Number(port || 80) }), 'connect', contact);

  // Loaded only for HTTPS, so that a command on the controller's own host starts fast.
  const [tls, { fingerprintOfKey }] = await Promise.all([import('node:tls'), import('@estafet/protocol/fingerprint')]);
  const servername = isIP(host) ? undefined : host;
  const socket = tls.connect({ host, port: Number(port || 443), servername, rejectUnauthorized: false });
  await opened(socket, 'secureConnect', contact);
  const key = socket.getPeerX509Certificate()?.publicKey;
  const shown = key ? fingerprintOfKey(key) : 'none';
  if (contact.fingerprint === undefined ? socket.authorized : shown === contact.fingerprint) return socket;
  socket.destroy();
  const cause = contact.fingerprint ? `not ${contact.fingerprint}` : 'which no known authority vouches for';
  const fix = 'If the controller printed that key at its start, use "estafet login URL --fingerprint KEY".';
  throw new UnknownKey(`${contact.url} shows the key ${shown}, ${cause}. ${fix}`, shown);
}

async function opened(socket: Socket, event: string, { url }: Contact): Promise<Socket> {
  try {
    await once(socket, event, { signal: AbortSignal.timeout(API_LIMITS.connectMs) });
    return socket;
  } catch (error) {
    socket.destroy();
    const causes: Record<string, string> = { ECONNREFUSED: 'nothing listens there', ABORT_ERR: 'it does not answer' };
    const cause = causes[errnoOf(error) ?? ''] ?? messageOf(error);
    throw new Refusal('unreachable', `Cannot reach the controller at ${url}: ${cause}. See that it is running.`);
  }
}
