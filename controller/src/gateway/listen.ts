import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { createSecureContext, type SecureContext, TLSSocket } from 'node:tls';
import { type Address, formatAddress } from '@estafet/protocol/address';
import { WIRE_LIMITS } from '@estafet/protocol/limits';
import { SocketWire } from '@estafet/protocol/link/socket-wire';
import { errnoOf, messageOf, Refusal } from '@estafet/shared/errors';
import type { Gateway } from './gateway.ts';
import { checkIdentity, type Identity } from './identity.ts';
import { withinOpenFiles } from './open-files.ts';

export interface AgentListener {
  /** As `host:port`, with the port that was chosen if 0 was asked for. */
  address: string;
  /** For connections from now on. Those that are open stay open. */
  setIdentity(identity: Identity): void;
  /** Frees the port, and resolves when the last connection has gone. Close the gateway first, so that agents are told. */
  close(): Promise<void>;
}

export function roomForStrangers(): number {
  return withinOpenFiles(WIRE_LIMITS.strangers, 1 / 2);
}

export async function listenForAgents(
  gateway: Pick<Gateway, 'accept'>,
  { host, port, identity }: Address & { identity: Identity },
): Promise<AgentListener> {
  let secureContext = contextOf(identity);
  const sockets = new Set<TLSSocket>();
  // Not a TLS server: the gateway gets each connection before its handshake, so that its limits cover that too.
  const server = createServer((plain) => {
    const socket = new TLSSocket(plain, { isServer: true, secureContext });
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
    gateway.accept(new SocketWire(socket));
  });
  try {
    await once(server.listen({ host, port, backlog: WIRE_LIMITS.acceptQueue }), 'listening');
  } catch (cause) {
    throw new Refusal(
      'failed',
      `Cannot listen for agents on ${formatAddress({ host, port })}: ${explainListening(cause, '--listen')}`,
      {
        cause,
      },
    );
  }
  // From here on an error is one connection that could not be accepted, and its agent dials again.
  server.on('error', () => undefined);

  return {
    address: formatAddress({ host, port: (server.address() as AddressInfo).port }),
    setIdentity: (next) => void (secureContext = contextOf(next)),
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      const forceClose = setTimeout(() => sockets.forEach((socket) => socket.destroy()), WIRE_LIMITS.lingerMs);
      await closed;
      clearTimeout(forceClose);
    },
  };
}

function contextOf(identity: Identity): SecureContext {
  checkIdentity(identity);
  return createSecureContext({ key: identity.key, cert: identity.certificate, minVersion: 'TLSv1.3' });
}

export function explainListening(error: unknown, flag: string): string {
  switch (errnoOf(error)) {
    case 'EADDRINUSE':
      return `the port is already in use. Stop what uses it, or choose another with ${flag}.`;
    case 'EACCES':
      return `this account may not use that port. Choose one above 1023 with ${flag}.`;
    case 'EADDRNOTAVAIL':
    case 'EAFNOSUPPORT':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return `that is not an address of this host. Give one that is with ${flag}, or 0.0.0.0 for all.`;
    default:
      return messageOf(error);
  }
}
