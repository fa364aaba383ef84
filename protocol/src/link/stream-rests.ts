// A stream at full speed uses up processor and disk, and slows the start of a job as a full buffer would. So it rests while
// its link carries events and orders. On a link that is never quiet, it still has a quarter of the time.
import type { Clock } from '../clock.ts';
import { WIRE_LIMITS } from '../limits.ts';

export class StreamRests {
  readonly #clock: Clock;
  readonly #wake: () => void;
  #from = 0;
  #until = 0;
  #isWaking = false;

  constructor(clock: Clock, wake: () => void) {
    this.#clock = clock;
    this.#wake = wake;
  }

  /** Begins a rest or prolongs it, unless the streams are still owed their turn for the last one. */
  giveWay(): void {
    const now = this.#clock.monotonic();
    if (now >= this.#until) {
      if (now < this.#until + (this.#until - this.#from) / 3) return;
      this.#from = now;
    }
    this.#until = Math.min(now + WIRE_LIMITS.streamRestMs, this.#from + WIRE_LIMITS.longestStreamRestMs);
  }

  /** If so, `wake` is called when the rest may be over. */
  isResting(): boolean {
    const leftMs = this.#until - this.#clock.monotonic();
    if (leftMs > 0 && !this.#isWaking) {
      this.#isWaking = true;
      this.#clock.after(leftMs, () => {
        this.#isWaking = false;
        this.#wake();
      });
    }
    return leftMs > 0;
  }
}
