import { setImmediate } from 'node:timers/promises';
import type { Clock } from '../../src/clock.ts';

/** Time that passes only when a test says so. */
export class FakeClock implements Clock {
  #elapsedMs = 0;
  readonly #timers = new Set<{ dueMs: number; act: () => void }>();
  readonly #soonActs: (() => void)[] = [];

  now = () => 1_800_000_000_000 + this.#elapsedMs;
  monotonic = () => this.#elapsedMs;
  soon = (act: () => void) => void this.#soonActs.push(act);

  after = (delayMs: number, act: () => void) => {
    const timer = { dueMs: this.#elapsedMs + delayMs, act };
    this.#timers.add(timer);
    return () => void this.#timers.delete(timer);
  };

  get pendingTimers() {
    return this.#timers.size;
  }

  /** Runs everything that needs no time to pass. */
  async settle() {
    do {
      for (const act of this.#soonActs.splice(0)) act();
      await setImmediate();
    } while (this.#soonActs.length > 0);
  }

  async advance(ms: number) {
    const endMs = this.#elapsedMs + ms;
    await this.settle();
    for (let dueMs = this.#nextDue(); dueMs <= endMs; dueMs = this.#nextDue())
      await this.stall(dueMs - this.#elapsedMs);
    this.#elapsedMs = endMs;
  }

  /** As when a process was not scheduled: the time passes first, and then the overdue timers fire, before any input. */
  async stall(ms: number) {
    this.#elapsedMs += ms;
    for (const timer of [...this.#timers])
      if (timer.dueMs <= this.#elapsedMs + 1e-6 && this.#timers.delete(timer)) timer.act();
    await this.settle();
  }

  #nextDue() {
    return [...this.#timers].reduce((least, { dueMs }) => Math.min(least, dueMs), Infinity);
  }
}
