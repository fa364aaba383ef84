// From messages to bytes, in two lanes. The urgent one goes out whole at each flush. The bulk one goes a few small
// frames at a time, each waiting for the peer's receipt, so that it cannot fill the buffers ahead of an event.
// Streams are a third lane, which paces itself: see stream-sender.ts.
import type { Clock } from '../clock.ts';
import { type Encoded, encodeFrameParts, piecesOf } from '../codec/encode.ts';
import { Fault } from '../fault.ts';
import { type Direction, isBulk } from '../keys.ts';
import { WIRE_LIMITS } from '../limits.ts';
import type { Stamp } from '../messages.ts';
import type { Wire } from './wire.ts';

export class Outbound {
  frames = 0;
  bytes = 0;
  /** Waiting in the bulk lane. */
  bulkBytes = 0;
  readonly #wire: Wire;
  readonly #clock: Clock;
  readonly #direction: Direction;
  #urgent: Encoded[] = [];
  readonly #bulk: Encoded[] = [];
  #awaitedReceipts = 0;

  constructor(wire: Wire, clock: Clock, direction: Direction) {
    this.#wire = wire;
    this.#clock = clock;
    this.#direction = direction;
  }

  add(message: Encoded): void {
    const [bytes, limitBytes] = [message.body.length, WIRE_LIMITS.messageBytes[this.#direction]];
    if (bytes > limitBytes) {
      throw new Fault('invalid-information', `A message of ${bytes} bytes is over the limit of ${limitBytes}.`);
    }
    if (!isBulk(message.request)) return void this.#urgent.push(...piecesOf(message, WIRE_LIMITS.frameBytes));
    for (const piece of piecesOf(message, WIRE_LIMITS.bulkFrameBytes)) {
      this.#bulk.push(piece);
      this.bulkBytes += piece.body.length;
    }
  }

  takeReceipt(): void {
    if (this.#awaitedReceipts === 0)
      throw new Fault('invalid-request', 'A receipt came for a frame that was never sent.');
    this.#awaitedReceipts--;
  }

  /** Sends all that may go, in one write. */
  flush(stamp: Stamp): void {
    const due = this.#urgent;
    for (const piece of this.#bulk.splice(0, WIRE_LIMITS.bulkFrames - this.#awaitedReceipts)) {
      due.push(piece);
      this.#awaitedReceipts++;
      this.bulkBytes -= piece.body.length;
    }
    if (due.length === 0) return;
    this.#urgent = [];
    const sentAt = this.#clock.now();
    const parts = due.flatMap((piece) =>
      encodeFrameParts(this.#direction, { ...stamp, serial: ++this.frames, sentAt }, piece),
    );
    for (const part of parts) this.bytes += part.length;
    // To join a stream's bytes here would make as much garbage again as there is to send.
    if (this.#wire.writeParts && due.some(({ tail }) => tail)) this.#wire.writeParts(parts);
    else this.#wire.write(Buffer.concat(parts));
  }
}
