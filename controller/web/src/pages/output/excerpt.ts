// A window onto a step's output. However large that is, only a few pieces of it are held.
import { WEB_LIMITS } from '@estafet/shared/limits';
import { messageOf } from '@estafet/shared/errors';
import { ApiError, call } from '../../lib/call.ts';
import type { WorkloadAddress } from '../../lib/types.ts';

export interface StepAddress extends WorkloadAddress {
  run: number;
  step: number;
}

export interface Piece {
  offset: number;
  end: number;
  text: string;
}

export interface ExcerptState {
  /** Each begins where the one before ends. */
  pieces: Piece[];
  size: number;
  running: boolean;
  /** Set by a jump, for the view to scroll to. */
  target?: { offset: number | 'end' };
  fault?: string;
  /** The fault is that the controller or the agent was away, so another try may mend it. */
  unanswered?: boolean;
}

const { outputPieceBytes: PIECE_BYTES, outputPieces: PIECES } = WEB_LIMITS;

export class Excerpt {
  state: ExcerptState = { pieces: [], size: 0, running: false };
  readonly #address: StepAddress;
  readonly #listeners = new Set<() => void>();
  #reading?: AbortController;
  #isMeasuring = false;

  constructor(address: StepAddress) {
    this.#address = address;
  }

  subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  showEnd(): void {
    this.#change(async () => ({ pieces: [await this.#read(-PIECE_BYTES)], target: { offset: 'end' } }));
  }

  /** With a few lines before it. */
  showFrom(offset: number): void {
    this.#change(async () => {
      const pieces = offset > 0 ? [await this.#readBefore(offset)] : [];
      return { pieces: [...pieces, await this.#read(offset)], target: { offset } };
    });
  }

  extendBack(): void {
    const { pieces } = this.state;
    const offset = pieces[0]?.offset ?? 0;
    if (this.#reading || offset === 0) return;
    this.#change(async () => ({ pieces: [await this.#readBefore(offset), ...pieces].slice(0, PIECES) }));
  }

  /** When `following`, output that comes faster than it can be read is skipped. */
  extendOn(following = false): void {
    const { pieces } = this.state;
    const last = pieces.at(-1);
    if (this.#reading) return;
    if (!last) return this.showEnd();
    this.#change(async () => {
      const next = await this.#read(last.end);
      if (following && this.state.size - next.end > 4) {
        return { pieces: [await this.#read(-PIECE_BYTES)], target: { offset: 'end' } };
      }
      const joined = { offset: last.offset, end: next.end, text: last.text + next.text };
      const fits = joined.end - joined.offset <= PIECE_BYTES;
      return { pieces: (fits ? pieces.with(-1, joined) : [...pieces, next]).slice(-PIECES) };
    });
  }

  /** Learns how much there is and whether more comes, and leaves the pieces as they are. */
  measure(): void {
    if (this.#reading || this.#isMeasuring) return;
    this.#isMeasuring = true;
    const before = this.state;
    void call('output', { ...this.#address, offset: -1, length: 1 })
      .then(({ size, running }) => this.state === before && this.#publish({ size, running }))
      // The next poll tries again.
      .catch(() => undefined)
      .finally(() => (this.#isMeasuring = false));
  }

  close(): void {
    this.#reading?.abort();
  }

  #readBefore(end: number): Promise<Piece> {
    const offset = Math.max(0, end - PIECE_BYTES);
    return this.#read(offset, end - offset);
  }

  async #read(offset: number, length: number = PIECE_BYTES): Promise<Piece> {
    const options = { signal: this.#reading?.signal };
    const { size, running, ...piece } = await call('output', { ...this.#address, offset, length }, options);
    this.state = { ...this.state, size, running };
    return piece;
  }

  /** A later change takes the place of one that is under way. */
  #change(work: () => Promise<Partial<ExcerptState>>): void {
    this.close();
    const reading = (this.#reading = new AbortController());
    void work()
      .catch((error: unknown) => ({
        fault: messageOf(error),
        unanswered: error instanceof ApiError && [0, 409, 503, 504].includes(error.status),
      }))
      .then((change) => {
        if (reading.signal.aborted) return;
        this.#reading = undefined;
        this.#publish({ fault: undefined, unanswered: false, ...change });
      });
  }

  #publish(change: Partial<ExcerptState>): void {
    this.state = { ...this.state, ...change };
    for (const listener of this.#listeners) listener();
  }
}
