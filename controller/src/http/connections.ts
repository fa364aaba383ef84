// Bounds the connections to the HTTP port. Those that have shown no credential, whether they are silent or slow, are
// counted apart from those that have, so that neither strangers nor any one user can use up the room of others.
import type { Server, Socket } from 'node:net';
import { API_LIMITS } from '@estafet/shared/limits';
import { fold } from '@estafet/shared/names';
import { FairPool } from '../gateway/fair-pool.ts';
import { withinOpenFiles } from '../gateway/open-files.ts';

export class Connections {
  readonly #anonymous = new FairPool<Socket>(withinOpenFiles(API_LIMITS.anonymousConnections, 1 / 8));
  readonly #identified = new FairPool<Socket>(withinOpenFiles(API_LIMITS.connections, 1 / 4));
  /** Under HTTPS a request comes on another socket object than the one that was accepted, with the same ends. */
  readonly #byEnds = new Map<string, Socket>();

  constructor(server: Server) {
    server.on('connection', (socket) => this.#accept(socket));
  }

  /** From now on it counts as this user's. */
  identify(carrier: Socket, user: string): void {
    const socket = this.#byEnds.get(endsOf(carrier));
    if (!socket) return;
    this.#anonymous.delete(socket);
    this.#identified.add(socket, fold(user))?.destroy();
  }

  #accept(socket: Socket): void {
    const ends = endsOf(socket);
    this.#byEnds.set(ends, socket);
    socket.once('close', () => {
      if (this.#byEnds.get(ends) === socket) this.#byEnds.delete(ends);
      this.#anonymous.delete(socket);
      this.#identified.delete(socket);
    });
    this.#anonymous.add(socket, socket.remoteAddress ?? '')?.destroy();
  }
}

function endsOf({ localAddress, remoteAddress, remotePort }: Socket): string {
  return `${localAddress} ${remoteAddress} ${remotePort}`;
}
