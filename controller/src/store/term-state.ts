import { Fenced } from './store.ts';

export const TAKEN_OVER = 'Another controller has taken over.';

export function nextEpoch(lastEpoch: number, now: number): number {
  return Math.max(lastEpoch + 1, Math.ceil(now));
}

export function outOfStep(position: number, lastPosition: number): string {
  return `Entry ${position} does not follow from the journal, which ends at ${lastPosition}.`;
}

/** The part of a term that is the same in every store: whether it still holds, and one snapshot at a time. */
export class TermState {
  readonly lost: Promise<void>;
  readonly #release: () => void;
  #announceLoss: () => void = () => undefined;
  #ending: string | undefined;
  #lastSnapshot: Promise<unknown> = Promise.resolve();

  /** `release` is called once, however the term ends. */
  constructor(release: () => void) {
    this.#release = release;
    this.lost = new Promise((resolve) => (this.#announceLoss = resolve));
  }

  get isHeld(): boolean {
    return this.#ending === undefined;
  }

  assertHeld(): void {
    if (!this.isHeld) throw new Fenced(this.#ending);
  }

  lose(cause: string): Fenced {
    if (this.isHeld) this.#announceLoss();
    this.#end(cause);
    return new Fenced(cause);
  }

  resign(): void {
    this.#end('This controller has given up the lead.');
  }

  /** Saves a snapshot once those asked for earlier are done. `lastPosition` is where the journal ends now. */
  async queueSnapshot(position: number, lastPosition: number, save: () => Promise<void>): Promise<void> {
    this.assertHeld();
    if (position > lastPosition) throw new RangeError(`A snapshot at ${position} is ahead of entry ${lastPosition}.`);
    const saved = this.#lastSnapshot.then(save);
    this.#lastSnapshot = saved.catch(() => undefined);
    await saved;
  }

  #end(cause: string): void {
    if (!this.isHeld) return;
    this.#ending = cause;
    this.#release();
  }
}
