// The streams of one connection. Two limits hold them back. A stream's credit bounds what its reader must hold, so a slow
// disk stops only its own stream. The link's window bounds what all of them together put ahead of an event.
import type { Clock } from '../clock.ts';
import { Fault } from '../fault.ts';
import { WIRE_LIMITS } from '../limits.ts';
import type { StreamMessage } from '../messages.ts';
import { StreamFailure, type StreamSource, type StreamSubject } from '../streams.ts';
import { StreamSender } from './stream-sender.ts';

interface Carrier {
  readonly open: boolean;
  guard(act: () => void): void;
}

interface Reading {
  /** Arrived, and not yet taken. */
  chunks: Uint8Array[];
  /** Arrived, and not yet credited. */
  heldBytes: number;
  end?: StreamFailure | 'whole';
  wake?: () => void;
}

/** Credit goes back in portions, as a frame for each chunk would double the writes. */
const CREDIT_PORTION_BYTES = WIRE_LIMITS.streamCreditBytes / 4;

export class Streams {
  readonly #carrier: Carrier;
  readonly #sender: StreamSender;
  readonly #readings = new Map<number, Reading>();
  #due: StreamMessage[] = [];
  #owedReceipts = 0;
  #lastId = 0;

  constructor(carrier: Carrier, clock: Clock, serve: StreamSource) {
    this.#carrier = carrier;
    this.#sender = new StreamSender(clock, serve, () => carrier.guard(() => undefined));
  }

  /** The bytes that the other end gives for the subject. It throws a `StreamFailure` if they break off. */
  async *read(subject: StreamSubject, signal: AbortSignal): AsyncGenerator<Uint8Array, void> {
    if (!this.#carrier.open) throw linkLost();
    const id = ++this.#lastId;
    const reading: Reading = { chunks: [], heldBytes: 0 };
    const wake = (): void => reading.wake?.();
    this.#readings.set(id, reading);
    signal.addEventListener('abort', wake);
    try {
      this.#say({ type: 'stream-open', id, subject });
      for (let usedBytes = 0; ;) {
        signal.throwIfAborted();
        const chunk = reading.chunks.shift();
        if (chunk) yield chunk;
        else if (reading.end === 'whole') return;
        else if (reading.end) throw reading.end;
        else await new Promise<void>((resolve) => (reading.wake = resolve));
        usedBytes += chunk?.length ?? 0;
        if (usedBytes < CREDIT_PORTION_BYTES || reading.end) continue;
        reading.heldBytes -= usedBytes;
        this.#say({ type: 'stream-credit', id, bytes: usedBytes });
        usedBytes = 0;
      }
    } finally {
      signal.removeEventListener('abort', wake);
      this.#readings.delete(id);
      if (!reading.end) this.#say({ type: 'stream-stop', id });
    }
  }

  /** What comes for a stream that has been stopped is passed over. */
  receive(message: StreamMessage): void {
    if (message.type !== 'stream-data' && message.type !== 'stream-end') return this.#sender.receive(message);
    if (message.type === 'stream-data') this.#owedReceipts++;
    const reading = this.#readings.get(message.id);
    if (!reading || reading.end) return;
    if (message.type === 'stream-end') {
      reading.end = message.failure ? new StreamFailure(message.failure.kind, message.failure.cause) : 'whole';
    } else {
      reading.heldBytes += message.bytes.length;
      if (message.bytes.length === 0 || reading.heldBytes > WIRE_LIMITS.streamCreditBytes)
        throw new Fault('invalid-request', 'A frame of a stream is empty, or beyond its credit.');
      reading.chunks.push(message.bytes);
    }
    reading.wake?.();
  }

  /** What may go in the next write, on a wire that still has `backlogBytes` to send. */
  takeDue(backlogBytes: number): StreamMessage[] {
    const due = this.#due;
    if (this.#owedReceipts > 0) due.push({ type: 'stream-receipt', frames: this.#owedReceipts });
    [this.#due, this.#owedReceipts] = [[], 0];
    return due.concat(this.#sender.takeDue(backlogBytes));
  }

  /** The link is carrying something that a job's start may depend on. */
  giveWay(): void {
    this.#sender.giveWay();
  }

  abandon(): void {
    this.#sender.abandon();
    for (const reading of this.#readings.values()) {
      reading.end ??= linkLost();
      reading.wake?.();
    }
  }

  #say(message: StreamMessage): void {
    this.#carrier.guard(() => this.#due.push(message));
  }
}

function linkLost(): StreamFailure {
  return new StreamFailure('unreachable', 'a link was lost on the way');
}
