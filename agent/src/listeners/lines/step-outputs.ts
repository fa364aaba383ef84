import { LISTENER_LIMITS } from '@estafet/shared/limits';
import type { StepId } from '../../runner/launch/launcher.ts';
import type { OutputObserver, StepOutput } from '../../runner/output/observer.ts';
import type { ListenerServices } from '../common/services.ts';
import { LineReporter } from './line-reporter.ts';
import { type OutputCursor, OutputTail } from './output-tail.ts';
import type { JobLineFilters } from './line-filter.ts';

const PREFIX = 'output:';
const SWEEP_MS = 1000;

const keyOf = ({ runId, number }: StepId): string => `${PREFIX}${number}:${runId}`;

/** Hears the output of all steps. */
export class StepOutputs implements OutputObserver {
  readonly #services: ListenerServices;
  readonly #reporter: LineReporter;
  readonly #tails = new Map<string, OutputTail>();
  /** For a step that has just ended: how many more sweeps look for its late output. */
  readonly #looksLeft = new Map<string, number>();
  #lineFilters: JobLineFilters;
  #isSweepDue = false;

  /** Goes on with the output that the last agent had not heard to its end. */
  constructor(lineFilters: JobLineFilters, services: ListenerServices) {
    this.#services = services;
    this.#lineFilters = lineFilters;
    this.#reporter = new LineReporter(services.spool, LISTENER_LIMITS.outputLinesUnderWay);
    for (const key of services.spool.keys(PREFIX)) {
      const cursor = services.spool.get<OutputCursor>(key);
      if (cursor) this.#follow(key, cursor);
    }
    this.#sweepSoon();
  }

  listenWith(lineFilters: JobLineFilters): void {
    this.#lineFilters = lineFilters;
    for (const tail of this.#tails.values()) if (!tail.isDone) tail.listenWith(lineFilters.of(tail.cursor.job));
  }

  opened(output: StepOutput): void {
    const { runId, order, path } = output;
    if (!this.#tails.has(keyOf(output))) this.#follow(keyOf(output), { runId, job: order.workload, path, offset: 0 });
  }

  closing(output: StepOutput): Promise<void> | undefined {
    this.#sweepSoon();
    const tail = this.#tails.get(keyOf(output));
    if (tail?.isListenedTo) this.#looksLeft.set(keyOf(output), LISTENER_LIMITS.lateOutputMs / SWEEP_MS);
    return tail?.finish();
  }

  stop(): void {
    this.#looksLeft.clear();
    for (const tail of this.#tails.values()) tail.stop();
  }

  #follow(key: string, cursor: OutputCursor): void {
    this.#tails.set(key, new OutputTail(key, cursor, this.#lineFilters.of(cursor.job), this.#reporter, this.#services));
  }

  #sweepSoon(): void {
    if (this.#isSweepDue) return;
    this.#isSweepDue = true;
    this.#services.clock.after(SWEEP_MS, () => this.#sweep());
  }

  /** After `exec > >(filter)`, the step's last lines come out of the filter when its shell has gone. */
  #hearLateOutput(): void {
    for (const [key, looks] of this.#looksLeft) {
      const tail = this.#tails.get(key);
      if (!tail?.isListenedTo || looks === 0) {
        this.#looksLeft.delete(key);
        continue;
      }
      this.#sweepSoon();
      if (!tail.isDone) continue;
      this.#looksLeft.set(key, looks - 1);
      const cursor = tail.remainder();
      if (cursor) this.#follow(key, cursor);
    }
  }

  /** A cursor outlives its step: until the run has ended, a crash could have the step opened again and heard twice. */
  #sweep(): void {
    const { spool } = this.#services;
    this.#isSweepDue = false;
    this.#hearLateOutput();
    for (const [key, tail] of this.#tails) {
      if (this.#services.isActive(tail.cursor.runId) || this.#looksLeft.has(key)) continue;
      // A run that was lost, or whose last step was heard before a crash, closes nothing.
      if (tail.cursor.end === undefined) void tail.finish();
      if (tail.isDone) {
        tail.stop();
        this.#tails.delete(key);
        spool.remove(key);
      } else this.#sweepSoon();
    }
  }
}
