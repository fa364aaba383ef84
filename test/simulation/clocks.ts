// The controllers' clocks: how they are set wrong, and what the leaders' have shown.
import { START } from './timeline.ts';
import type { World } from './world.ts';

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
const LONGEST_COMMIT_MS = 1000;
const FAR_OFF_MS = [366 * DAY_MS, 366 * DAY_MS, DAY_MS, HOUR_MS, -30_000, -HOUR_MS, -DAY_MS, -366 * DAY_MS];

export class Clocks {
  /** The latest time that any leader's clock has shown, but for its being far off. */
  furthest = START;
  readonly #world: World;
  /** The stretches of time that the leading clock has gone back over, by being set or by another's taking the lead. */
  readonly #setbacks: { from: number; to: number }[] = [];
  /** The true times between which a clock was far off. */
  readonly #errors: { from: number; to: number }[] = [];
  #last = -Infinity;
  #setBackAtMs = -Infinity;

  constructor(world: World) {
    this.#world = world;
  }

  get earliestNow() {
    return Math.min(...this.#world.controllers.map(({ process }) => process.now()));
  }

  /** A leader learns of it with its next decision, and the commit of its last may end before that. */
  get wasJustSetBack() {
    return this.#world.timeline.elapsedMs - this.#setBackAtMs < LONGEST_COMMIT_MS;
  }

  afterStep() {
    const { controllers, store } = this.#world;
    for (const { leader, process, errorMs } of controllers) {
      if (leader) this.furthest = Math.max(this.furthest, process.now() - errorMs);
    }
    const now = store.holder?.now() ?? this.#last;
    if (now < this.#last) {
      this.#setbacks.push({ from: this.#last, to: now });
      this.#setBackAtMs = this.#world.timeline.elapsedMs;
    }
    this.#last = now;
  }

  /** As when a host takes its time from a bad source, and then from a good one again. */
  setFarOff(forMs: number) {
    const { controllers, dice, timeline } = this.#world;
    const [machine, errorMs] = [dice.pick(controllers), dice.pick(FAR_OFF_MS)];
    if (machine.errorMs !== 0) return;
    const error = { from: machine.process.now(), to: Infinity };
    this.#errors.push(error);
    timeline.note(machine.name, `its clock is off by ${errorMs} ms`);
    machine.errorMs = errorMs;
    this.#world.endFaultAfter(forMs, () => {
      timeline.note(machine.name, 'its clock is right again');
      machine.errorMs = 0;
      error.to = Math.max(this.furthest, machine.process.now());
    });
  }

  /** Time passes, with nothing to see. */
  leapTo(at: number) {
    for (const machine of this.#world.controllers) machine.skewMs += at - machine.process.now();
  }

  hasGoneBackOver(at: number) {
    return this.#setbacks.some(({ from, to }) => to < at && at <= from);
  }

  wasFarOffAround(at: number) {
    return this.#errors.some(({ to }) => at <= to);
  }
}
