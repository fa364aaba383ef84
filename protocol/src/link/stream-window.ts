// How much the streams of a link may have under way. Whatever is more than the line can hold waits in a buffer, and
// an event would wait behind it. So the window follows the delay, as LEDBAT does: it grows while receipts come as
// quickly as they ever did, and shrinks when they come later.
import type { Clock } from '../clock.ts';
import { Fault } from '../fault.ts';
import { WIRE_LIMITS } from '../limits.ts';

export class StreamWindow {
  readonly #clock: Clock;
  readonly #frames: { bytes: number; sentAt: number }[] = [];
  #sizeBytes: number = WIRE_LIMITS.leastStreamWindowBytes;
  #usedBytes = 0;
  #leastRoundTripMs = Infinity;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get hasRoom(): boolean {
    return this.#usedBytes + this.frameBytes <= this.#sizeBytes;
  }

  /** Two fit in the window, so that one travels while the other's receipt does. */
  get frameBytes(): number {
    return Math.min(WIRE_LIMITS.streamFrameBytes, Math.floor(this.#sizeBytes / 2));
  }

  sent(bytes: number): void {
    this.#frames.push({ bytes, sentAt: this.#clock.monotonic() });
    this.#usedBytes += bytes;
  }

  arrived(count: number): void {
    if (count > this.#frames.length)
      throw new Fault('invalid-request', 'A receipt came for a frame of a stream that was never sent.');
    const { leastStreamWindowBytes, streamCreditBytes, streamDelayMs } = WIRE_LIMITS;
    const now = this.#clock.monotonic();
    // A window that is not being filled has shown nothing about a larger one.
    const mayGrow = 2 * this.#usedBytes >= this.#sizeBytes;
    for (const { bytes, sentAt } of this.#frames.splice(0, count)) {
      this.#usedBytes -= bytes;
      this.#leastRoundTripMs = Math.min(this.#leastRoundTripMs, now - sentAt);
      const isLate = now - sentAt - this.#leastRoundTripMs > Math.max(streamDelayMs, this.#leastRoundTripMs / 4);
      const change = isLate ? -bytes / 2 : mayGrow ? bytes / 4 : 0;
      this.#sizeBytes = Math.min(streamCreditBytes, Math.max(leastStreamWindowBytes, this.#sizeBytes + change));
    }
  }
}
