// Time, and the processes that live in it. A step is one timer, with all the promises that it settles.
import TinyQueue from 'tinyqueue';

export const START = Date.parse('2026-12-21T12:00:00Z');

interface Timer {
  atMs: number;
  order: number;
  act?: () => void;
  owner?: Process;
}

interface Machine {
  name: string;
  skewMs: number;
  errorMs?: number;
}

export interface Violation {
  /** Such as `at most once`. */
  promise: string;
  text: string;
}

/** What product code says of a mistake of its own that it has caught. */
export const OWN_FAULT =
  /is not a function|is not iterable|Cannot read prop|Cannot destructure|The state has no|is damaged/;

/** What is thrown on purpose inside a decision. */
export const PLANTED = 'A planted fault.';

export class Timeline {
  elapsedMs = 0;
  steps = 0;
  /** The first one. It is not thrown, as the product would catch it. */
  violation: Violation | undefined;
  readonly trace: string[] = [];
  /** How often each thing of note has happened. */
  readonly counts: Record<string, number> = {};
  readonly #timers = new TinyQueue<Timer>([], (a, b) => a.atMs - b.atMs || a.order - b.order);
  #order = 0;
  readonly #outside: Promise<unknown>[] = [];

  after(delayMs: number, act: () => void, owner?: Process) {
    const timer: Timer = { atMs: this.elapsedMs + Math.ceil(Math.max(0, delayMs)), order: this.#order++, act, owner };
    this.#timers.push(timer);
    return () => void (timer.act = undefined);
  }

  /** For work that waits for real time. The clocks stand still until it is done. */
  waitFor(work: Promise<unknown>) {
    this.#outside.push(work);
  }

  note(who: string, text: string) {
    this.trace.push(`${this.elapsedMs} ${who}: ${text}`);
  }

  count(what: string) {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }

  fail(promise: string, text: string) {
    if (this.violation) return;
    this.note('BROKEN', `${promise}: ${text}`);
    this.violation = { promise, text };
  }

  /** Goes on for that long, unless a promise is broken first. */
  async run(forMs: number, afterStep: () => void) {
    const endMs = this.elapsedMs + forMs;
    while (!this.violation && (this.#timers.peek()?.atMs ?? Infinity) <= endMs) {
      const timer = this.#timers.pop()!;
      const { act, owner, atMs } = timer;
      if (!act || owner?.isDead) continue;
      if (owner && owner.pausedUntilMs > atMs) {
        this.#timers.push(Object.assign(timer, { atMs: owner.pausedUntilMs }));
        continue;
      }
      this.elapsedMs = atMs;
      this.steps++;
      try {
        act();
        // A tick comes when no promise is left to settle, and before any real timer or input could.
        await new Promise(process.nextTick);
        if (this.#outside.length > 0) await Promise.allSettled(this.#outside.splice(0));
        afterStep();
      } catch (error) {
        this.fail('no crash', error.stack);
      }
    }
    if (!this.violation) this.elapsedMs = endMs;
  }
}

/** The clock and the log of one controller or agent. Once it is dead, nothing that it does gets out. */
export class Process {
  isDead = false;
  pausedUntilMs = 0;
  readonly name: string;
  readonly timeline: Timeline;
  /** Told whether the host went with it, so that nobody hears of its end. */
  readonly onDeath = new Set<(isSilent: boolean) => void>();
  readonly #machine: Machine;

  constructor(timeline: Timeline, machine: Machine) {
    this.timeline = timeline;
    this.name = machine.name;
    this.#machine = machine;
  }

  now = () => START + this.timeline.elapsedMs + this.#machine.skewMs + (this.#machine.errorMs ?? 0);
  monotonic = () => this.timeline.elapsedMs;
  after = (delayMs: number, act: () => void) => this.timeline.after(delayMs, act, this);
  soon = (act: () => void) => void this.after(0, act);

  get isRunning() {
    return !this.isDead && this.pausedUntilMs <= this.timeline.elapsedMs;
  }

  readonly #write = (about, text = about) => {
    if (this.isDead) return;
    this.timeline.note(this.name, text);
    if (about.err?.message === PLANTED) return;
    if (about.err || OWN_FAULT.test(text)) this.timeline.fail('no crash', `${text} ${about.err?.stack ?? ''}`);
  };

  readonly log = { debug() {}, info: this.#write, warn: this.#write, error: this.#write };

  kill(isSilent = false) {
    if (this.isDead) return;
    this.isDead = true;
    this.timeline.note(this.name, 'dies');
    for (const tell of this.onDeath) tell(isSilent);
  }
}
