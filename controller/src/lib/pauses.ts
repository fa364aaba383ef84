import type { Clock } from '@estafet/shared/clock';

/** Lets whatever is waiting go first. */
export function nextTurn(clock: Clock): Promise<void> {
  return new Promise((resolve) => clock.soon(resolve));
}

/** Ends early, and without an error, when the signal is given. */
export function pause(clock: Clock, delayMs: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) return resolve();
    const callOff = clock.after(delayMs, end);
    signal.addEventListener('abort', end);
    function end(): void {
      callOff();
      signal.removeEventListener('abort', end);
      resolve();
    }
  });
}

export interface Promised<Value = void> {
  promise: Promise<Value>;
  resolve: (value: Value) => void;
  reject: (error: unknown) => void;
}

/** A promise to be settled from outside, and which nobody has to wait for. */
export function promised<Value = void>(): Promised<Value> {
  const made = {} as Promised<Value>;
  made.promise = new Promise((resolve, reject) => Object.assign(made, { resolve, reject }));
  made.promise.catch(() => undefined);
  return made;
}

/** Does one thing at a time for each key, in the order of asking. */
export class Turns {
  readonly #queues = new Map<string, { last: Promise<unknown>; count: number }>();

  /** Those under way or waiting. */
  countOf(key: string): number {
    return this.#queues.get(key)?.count ?? 0;
  }

  async take<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    const queue = this.#queues.get(key) ?? { last: Promise.resolve(), count: 0 };
    const mine = (queue.last = queue.last.then(work, work));
    this.#queues.set(key, queue);
    queue.count++;
    try {
      return await mine;
    } finally {
      if (--queue.count === 0) this.#queues.delete(key);
    }
  }
}
