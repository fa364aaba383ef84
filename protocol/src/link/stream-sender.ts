// The streams that one end sends. They take turns, a frame each, for as long as the link's window has room.
import type { Clock } from '../clock.ts';
import { Fault } from '../fault.ts';
import { WIRE_LIMITS } from '../limits.ts';
import type { Failure, StreamMessage } from '../messages.ts';
import { StreamFailure, type StreamSource, type StreamSubject } from '../streams.ts';
import { StreamRests } from './stream-rests.ts';
import { StreamWindow } from './stream-window.ts';

interface Sending {
  readonly aborter: AbortController;
  creditBytes: number;
  sentBytes: number;
  /** What is left of the source's last chunk. The next is asked for once this has gone. */
  rest: Uint8Array;
  wake?: () => void;
}

/** With one more frame, this stays well below the backlog at which a channel holds back its orders. */
const WIRE_BYTES = (WIRE_LIMITS.backlogBytes - WIRE_LIMITS.streamFrameBytes) / 2;
/** Up to this a stream never rests: a list or a small file is itself what a job's start waits for. */
const SHORT_BYTES = 2 ** 20;
const MOST_UNSENT_ENDS = 1024;

export class StreamSender {
  readonly #serve: StreamSource;
  readonly #flush: () => void;
  readonly #window: StreamWindow;
  readonly #rests: StreamRests;
  /** The one whose turn it is comes first. */
  readonly #sendings = new Map<number, Sending>();
  readonly #ends: StreamMessage[] = [];

  constructor(clock: Clock, serve: StreamSource, flush: () => void) {
    this.#serve = serve;
    this.#flush = flush;
    this.#window = new StreamWindow(clock);
    this.#rests = new StreamRests(clock, flush);
  }

  giveWay(): void {
    if (this.#sendings.size > 0) this.#rests.giveWay();
  }

  receive(message: Exclude<StreamMessage, { type: 'stream-data' | 'stream-end' }>): void {
    if (message.type === 'stream-receipt') return this.#window.arrived(message.frames);
    const { id } = message;
    const sending = this.#sendings.get(id);
    if (message.type === 'stream-stop') return this.#stop(id);
    if (message.type === 'stream-credit') return void (sending && (sending.creditBytes += message.bytes));
    if (sending || this.#ends.length > MOST_UNSENT_ENDS)
      throw new Fault('invalid-request', 'A stream is opened twice, or streams are opened and never read.');
    if (this.#sendings.size < WIRE_LIMITS.streams) return void this.#send(id, message.subject);
    const cause = `${WIRE_LIMITS.streams} other transfers are using the same link`;
    this.#ends.push({ type: 'stream-end', id, failure: { kind: 'conflict', cause } });
  }

  takeDue(backlogBytes: number): StreamMessage[] {
    const due = this.#ends.splice(0);
    let wireBytes = backlogBytes;
    // One that has sent goes to the back of the map, where this loop meets it again.
    for (const [id, sending] of this.#sendings) {
      if (wireBytes >= WIRE_BYTES || !this.#window.hasRoom) break;
      const bytes = sending.rest.subarray(0, Math.min(sending.creditBytes, this.#window.frameBytes));
      if (bytes.length === 0 || (sending.sentBytes >= SHORT_BYTES && this.#rests.isResting())) continue;
      due.push({ type: 'stream-data', id, bytes });
      this.#window.sent(bytes.length);
      wireBytes += bytes.length;
      sending.creditBytes -= bytes.length;
      sending.sentBytes += bytes.length;
      sending.rest = sending.rest.subarray(bytes.length);
      if (sending.rest.length === 0) sending.wake?.();
      this.#sendings.delete(id);
      this.#sendings.set(id, sending);
    }
    return due;
  }

  abandon(): void {
    for (const id of this.#sendings.keys()) this.#stop(id);
  }

  #stop(id: number): void {
    const sending = this.#sendings.get(id);
    this.#sendings.delete(id);
    sending?.aborter.abort();
    sending?.wake?.();
  }

  async #send(id: number, subject: StreamSubject): Promise<void> {
    const aborter = new AbortController();
    const sending: Sending = {
      aborter,
      creditBytes: WIRE_LIMITS.streamCreditBytes,
      sentBytes: 0,
      rest: new Uint8Array(),
    };
    this.#sendings.set(id, sending);
    let failure: Failure | undefined;
    try {
      // Never from inside the call that received the request.
      await Promise.resolve();
      for await (const chunk of this.#serve(subject, aborter.signal)) {
        sending.rest = chunk;
        this.#flush();
        if (sending.rest.length > 0 && !aborter.signal.aborted)
          await new Promise<void>((resolve) => (sending.wake = resolve));
        if (aborter.signal.aborted) return;
      }
    } catch (error) {
      const kind = error instanceof StreamFailure ? error.kind : 'failed';
      failure = { kind, cause: error instanceof Error ? error.message : String(error) };
    }
    if (aborter.signal.aborted) return;
    this.#sendings.delete(id);
    this.#ends.push({ type: 'stream-end', id, failure });
    this.#flush();
  }
}
