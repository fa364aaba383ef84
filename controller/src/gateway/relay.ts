// Passes a fetch from the link of one agent to that of another. It asks for more only as the reader takes it, so it
// holds no more than one stream's credit, and stores nothing.
import { WIRE_LIMITS } from '@estafet/protocol/limits';
import { StreamFailure, type StreamSubject } from '@estafet/protocol/streams';
import type { GatewayHost } from './host.ts';
import { quoted } from './rejections.ts';
import type { Session } from './session.ts';

export class Relay {
  readonly #host: GatewayHost;
  readonly #connected: (system: string) => Session | undefined;
  #count = 0;

  constructor(host: GatewayHost, connected: (system: string) => Session | undefined) {
    this.#host = host;
    this.#connected = connected;
  }

  async *pass(reader: string, request: StreamSubject, signal: AbortSignal): AsyncGenerator<Uint8Array> {
    if (request.kind !== 'fetch') throw new StreamFailure('invalid', 'the controller has no such stream');
    const { system, subject } = this.#host.sourceOf(reader, request);
    const away = new StreamFailure('unreachable', `the agent of ${system} is away`);
    const session = this.#connected(system);
    if (!session) throw away;
    if (!session.streams) throw new StreamFailure('conflict', `the agent of ${system} is too old to hand over files`);
    if (this.#count >= WIRE_LIMITS.relayedStreams)
      throw new StreamFailure('conflict', `the controller is passing on ${this.#count} other transfers`);
    this.#count++;
    try {
      yield* session.streams.read(subject, signal);
    } catch (error) {
      if (!(error instanceof StreamFailure)) throw error;
      throw session.channel.open ? new StreamFailure(error.kind, quoted(error.message)) : away;
    } finally {
      this.#count--;
    }
  }
}
