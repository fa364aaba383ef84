import type { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { connect, createSecureContext, type SecureContext, type TLSSocket } from 'node:tls';
import { ADDRESS_RULE, parseAddress } from '../address.ts';
import { Fault } from '../fault.ts';
import { fingerprintOfKey } from '../fingerprint.ts';
import { describeSocketError } from './socket-wire.ts';

/** Made once, and with no authorities: making one is a large part of what a dial costs, and only the pin is trusted. */
let context: SecureContext | undefined;

/** Nobody gets the socket, and so nothing is sent on it, until the key has matched a pin. */
export const connectPinned = (
  address: string,
  fingerprints: string[],
  signal: AbortSignal,
): Promise<{ socket: TLSSocket; fingerprint: string; certificate: X509Certificate }> =>
  new Promise((resolve, reject) => {
    const { host, port } = parseAddress(address) ?? {};
    if (host === undefined) throw new Error(`It is not an address. Write ${ADDRESS_RULE}.`);
    // The pin takes the place of an authority's word, of the name on the certificate and of its dates.
    const socket = connect({
      host,
      port,
      servername: isIP(host) ? '' : host,
      secureContext: (context ??= createSecureContext({ minVersion: 'TLSv1.3', ca: [] })),
      rejectUnauthorized: false,
    });
    const fail = (error: Error): void => {
      socket.destroy();
      reject(error);
    };
    const giveUp = (): void => fail(new Error('It did not answer in time.'));
    signal.addEventListener('abort', giveUp);
    socket.on('error', (error: Error) => fail(new Error(describeSocketError(error))));
    socket.once('secureConnect', () => {
      signal.removeEventListener('abort', giveUp);
      // Node 20 gives it only once.
      const certificate = socket.getPeerX509Certificate();
      const fingerprint = certificate && fingerprintOfKey(certificate.publicKey);
      if (certificate && fingerprint && fingerprints.includes(fingerprint))
        return resolve({ socket, fingerprint, certificate });
      const mismatch = `Its key has the fingerprint ${fingerprint}, and this agent trusts only ${fingerprints.join(' and ')}.`;
      const remedy = 'If the controller was set up afresh, join again with a new token from "estafet agent add".';
      fail(new Fault('credentials', `${mismatch} Nothing was sent to it. ${remedy}`));
    });
  });
