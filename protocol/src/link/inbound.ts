// From bytes to messages: frames are found and checked, and the pieces of a large message are joined.
import { decodeFrame, decodeMessage, type Frame } from '../codec/decode.ts';
import { Fault } from '../fault.ts';
import { FrameReader } from '../frames.ts';
import { type Direction, isBulk } from '../keys.ts';
import { WIRE_LIMITS } from '../limits.ts';
import type { Header, Message } from '../messages.ts';

export interface IncomingFrame {
  header: Header;
  bulk: boolean;
  /** Absent while more pieces are to come. */
  message?: Message;
  /** Of the whole message. */
  bytes: number;
}

/** No sender cuts finer, and a great many tiny pieces would cost more memory than their bytes. */
const LEAST_PIECE_BYTES = 1024;

class Pieces {
  #parts: Uint8Array[] = [];
  #bytes = 0;

  /** Returns the whole once this is the last. */
  add(piece: Uint8Array, more: boolean, limitBytes: number): Uint8Array | undefined {
    this.#bytes += piece.length;
    if (this.#bytes > limitBytes)
      throw new Fault('malformed-frame', `A message is over its limit of ${limitBytes} bytes.`);
    if (more && piece.length < LEAST_PIECE_BYTES) throw new Fault('malformed-frame', 'A message is cut too finely.');
    // A copy, so that the rest of the frame is not kept alive with it.
    this.#parts.push(Buffer.from(piece));
    if (more) return undefined;
    const whole = Buffer.concat(this.#parts);
    [this.#parts, this.#bytes] = [[], 0];
    return whole;
  }
}

export class Inbound {
  frames = 0;
  bytes = 0;
  readonly #direction: Direction;
  readonly #reader: FrameReader;
  readonly #pieces = { urgent: new Pieces(), bulk: new Pieces() };
  #limitBytes = 0;

  constructor(direction: Direction) {
    this.#direction = direction;
    this.#reader = new FrameReader(WIRE_LIMITS.loginFrameBytes);
  }

  /** Until this, frames are small and cannot be pieces. */
  trust(): void {
    this.#reader.limitBytes = WIRE_LIMITS.frameBytes;
    this.#limitBytes = WIRE_LIMITS.messageBytes[this.#direction];
  }

  *read(chunk: Uint8Array): Generator<IncomingFrame> {
    this.bytes += chunk.length;
    for (const content of this.#reader.read(chunk)) {
      const frame = decodeFrame(content, this.#direction);
      if (this.#isNext(frame.header.serial)) yield this.#arrivalOf(frame, content.length);
    }
  }

  /** TLS neither drops nor repeats. On a wire that does, a repeat is passed over and a gap ends the connection. */
  #isNext(serial: number): boolean {
    if (serial >= 1 && serial <= this.frames) return false;
    if (serial !== this.frames + 1) {
      throw new Fault('malformed-frame', `Frame ${serial} came where frame ${this.frames + 1} was due.`);
    }
    this.frames = serial;
    return true;
  }

  #arrivalOf(frame: Frame, bytes: number): IncomingFrame {
    const { header, fields } = frame;
    const bulk = isBulk(frame.request);
    if (fields.piece.length === 0) return { header, bulk, message: decodeMessage(frame), bytes };
    const whole = this.#pieces[bulk ? 'bulk' : 'urgent'].add(fields.piece, fields.more, this.#limitBytes);
    return { header, bulk, message: whole && decodeMessage(frame, whole), bytes: whole?.length ?? 0 };
  }
}
