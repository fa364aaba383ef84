import type { Socket } from 'node:net';
import { formatAddress } from '../address.ts';
import type { Wire, WireReceiver } from './wire.ts';

export class SocketWire implements Wire {
  readonly address: string;
  readonly fingerprint: string | undefined;
  readonly #socket: Socket;
  readonly #closed: Promise<string>;

  constructor(socket: Socket, fingerprint?: string) {
    this.#socket = socket;
    this.fingerprint = fingerprint;
    // A listener on both families sees an IPv4 peer as ::ffff:a.b.c.d.
    const host = socket.remoteAddress?.replace(/^::ffff:(?=.*\.)/, '') ?? 'unknown';
    this.address = formatAddress({ host, port: socket.remotePort ?? 0 });
    // Frames are gathered before they are written. Nagle's algorithm would add up to 40 ms to a hop.
    socket.setNoDelay(true);
    this.#closed = new Promise((resolve) => {
      let cause = 'The other end closed the connection.';
      socket.on('error', (error) => (cause = describeSocketError(error)));
      socket.once('close', () => resolve(cause));
    });
  }

  get backlogBytes(): number {
    return this.#socket.writableLength;
  }

  attach(receiver: WireReceiver): void {
    this.#socket.on('data', (bytes: Buffer) => receiver.data(bytes));
    this.#socket.on('drain', () => receiver.drained());
    void this.#closed.then((cause) => receiver.closed(cause));
  }

  write(bytes: Uint8Array): void {
    if (this.#socket.writable) this.#socket.write(bytes);
  }

  writeParts(parts: Uint8Array[]): void {
    this.#socket.cork();
    for (const part of parts) this.write(part);
    this.#socket.uncork();
  }

  end(): void {
    this.#socket.end();
  }

  destroy(): void {
    this.#socket.destroy();
  }
}

const CAUSES = new Map([
  ['ECONNREFUSED', 'Nothing listens there. Is the controller running?'],
  ['ECONNRESET', 'The other end broke off the connection.'],
  ['EPIPE', 'The other end broke off the connection.'],
  ['ENOTFOUND', 'The name of the host is not known.'],
  ['EAI_AGAIN', 'The name of the host could not be looked up.'],
  ['EHOSTUNREACH', 'There is no route to the host.'],
  ['ENETUNREACH', 'There is no route to the host.'],
  ['ETIMEDOUT', 'The host does not answer.'],
]);

export function describeSocketError(error: NodeJS.ErrnoException): string {
  const code = error.code ?? '';
  if (code.startsWith('ERR_SSL_') || code === 'EPROTO') return 'The other end does not speak NACCB over TLS 1.3.';
  return CAUSES.get(code) ?? `The connection failed: ${error.message || code}.`;
}
