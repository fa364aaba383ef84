// Looks at something whenever it may have changed, one look at a time.
//
// The kernel's notices are only hints: a network file system gives none, so there is a poll behind them. The first notice
// ends all watching until the next look, so a file that is written a million times a second wakes the agent no more often.
import { type FSWatcher, watch } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf, messageOf } from '@estafet/shared/errors';
import { withRawBytes } from '../../host/raw-text.ts';
import type { ListenerServices } from './services.ts';

export interface PollResult {
  /** Look again after this time at the latest. */
  withinMs?: number;
  /** Something is amiss, though the look went on. */
  problem?: string;
}

export interface PollerOptions {
  /** For messages. */
  subject: string;
  /** It calls `watch` on each path before it reads it. */
  look(): Promise<PollResult>;
  /** The pause between polls, given how long a look takes. */
  pollMs(lookMs: number): number;
}

const LEAST_REST_MS = 10;
export const LONGEST_REST_MS = 1000;
/** After a notice it rests this many times as long as the last look took, so that a busy folder cannot keep it busy. */
export const REST_FACTOR = 4;

export class Poller {
  readonly #services: Pick<ListenerServices, 'clock' | 'problems'>;
  readonly #options: PollerOptions;
  readonly #watchers = new Map<string, FSWatcher>();
  #state: 'waiting' | 'looking' | 'stopped' = 'waiting';
  #restMs = LEAST_REST_MS;
  #lastLookMs = 0;
  /** When the next look is due, on the monotonic clock. */
  #dueAt = Infinity;
  #callOff?: () => void;

  constructor(services: Pick<ListenerServices, 'clock' | 'problems'>, options: PollerOptions) {
    this.#services = services;
    this.#options = options;
  }

  /** A look that is under way must change nothing once this holds. */
  get isStopped(): boolean {
    return this.#state === 'stopped';
  }

  /** A path that is not there yet is awaited in the nearest folder that is. */
  watch(path: string): void {
    if (this.isStopped || this.#watchers.has(path)) return;
    const notice = (): void => {
      this.#unwatch();
      this.wake();
    };
    try {
      this.#watchers.set(path, watch(withRawBytes(path), { persistent: false }, notice).on('error', notice));
    } catch (error) {
      // Any other fault, such as having too many watches, leaves the poll.
      if (errnoOf(error) === 'ENOENT' && dirname(path) !== path) this.watch(dirname(path));
    }
  }

  wake(withinMs = this.#restMs): void {
    const dueAt = this.#services.clock.monotonic() + withinMs;
    this.#dueAt = Math.min(this.#dueAt, dueAt);
    if (this.#state === 'waiting') this.#schedule();
  }

  stop(): void {
    this.#state = 'stopped';
    this.#callOff?.();
    this.#unwatch();
    this.#services.problems.set(this.#options.subject, undefined);
  }

  #schedule(): void {
    const { clock } = this.#services;
    const leftMs = this.#dueAt - clock.monotonic();
    this.#callOff?.();
    // A timer takes a millisecond, which would halve the speed of reading a backlog.
    if (leftMs <= 0) clock.soon(() => void this.#look());
    else this.#callOff = clock.after(leftMs, () => void this.#look());
  }

  async #look(): Promise<void> {
    if (this.#state !== 'waiting') return;
    const { clock, problems } = this.#services;
    const began = clock.monotonic();
    [this.#state, this.#dueAt] = ['looking', Infinity];
    const polled = await this.#options.look().catch((error: unknown): PollResult => ({ problem: messageOf(error) }));
    if (this.isStopped) return;
    // One long look may have had a backlog to read, or a busy machine.
    const tookMs = clock.monotonic() - began;
    const lookMs = Math.min(tookMs, this.#lastLookMs);
    this.#lastLookMs = tookMs;
    this.#restMs = Math.min(LONGEST_REST_MS, Math.max(LEAST_REST_MS, REST_FACTOR * lookMs));
    problems.set(this.#options.subject, polled.problem);
    this.wake(Math.min(polled.withinMs ?? Infinity, this.#options.pollMs(lookMs)));
    this.#state = 'waiting';
    this.#schedule();
  }

  #unwatch(): void {
    for (const watcher of this.#watchers.values()) watcher.close();
    this.#watchers.clear();
  }
}

const POLL_MS = 2000;
const LONGEST_POLL_MS = 30_000;
/** Polls take about one part in this many of the time. */
const POLL_FACTOR = 400;

/** For one of `count` pollers that last as long as the agent: the more they cost, the more seldom they poll. */
export function idlePollMs(lookMs: number, count: number): number {
  return Math.min(LONGEST_POLL_MS, Math.max(POLL_MS, POLL_FACTOR * lookMs * count));
}
