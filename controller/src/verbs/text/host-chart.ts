// Stretches of time as characters in a line.
import { formatDuration } from '@estafet/shared/time/durations';

const HOUR_MS = 3_600_000;
const TICKS_MS = [1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96].map((hours) => hours * HOUR_MS);
/** `21:00` or `03-01`, and a gap. */
const LABEL_WIDTH = 7;

export class Chart {
  readonly #from: number;
  readonly #lengthMs: number;
  readonly #width: number;

  constructor(from: number, to: number, width: number) {
    this.#from = from;
    this.#lengthMs = to - from;
    this.#width = width;
  }

  bar(from: number, to: number, block: string): string {
    return this.cover([[from, to]], block);
  }

  /** However short a stretch is, it takes a character. */
  cover(spans: [from: number, to: number][], block: string): string {
    const cells = Array<string>(this.#width).fill(' ');
    for (const [from, to] of spans) {
      const first = Math.min(this.#width - 1, Math.floor(this.#columnOf(from)));
      cells.fill(block, first, Math.max(first + 1, Math.round(this.#columnOf(to))));
    }
    return cells.join('').trimEnd();
  }

  scale(): string {
    return this.#lengthMs > 0 ? `0${formatDuration(this.#lengthMs).padStart(this.#width - 1)}` : '';
  }

  /** Round times in the zone that `first` is written in, each beginning at its own column. */
  axis(first: string): string {
    const offsetMs = Date.parse(`${first.slice(0, 23)}Z`) - Date.parse(first);
    const tickMs = TICKS_MS.find((ms) => (ms / this.#lengthMs) * this.#width >= LABEL_WIDTH) ?? this.#lengthMs;
    let line = '';
    for (
      let wall = Math.ceil((this.#from + offsetMs) / tickMs) * tickMs;
      wall - offsetMs < this.#from + this.#lengthMs;
      wall += tickMs
    ) {
      const text = new Date(wall).toISOString();
      const label = text.slice(11, 16) === '00:00' ? text.slice(5, 10) : text.slice(11, 16);
      line = `${line.padEnd(Math.floor(this.#columnOf(wall - offsetMs)))}|${label}`;
    }
    return line;
  }

  #columnOf(at: number): number {
    return Math.min(1, Math.max(0, (at - this.#from) / this.#lengthMs)) * this.#width;
  }
}
