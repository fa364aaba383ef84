// Each step that exits sets one value, which names that very step. So whatever a job is given shows where it came from.
import { findWork } from '../../controller/src/engine/state/lookup.ts';
import type { Work } from '../../controller/src/engine/state/state.ts';
import type { Dice } from './dice.ts';
import { PROMISES } from './promises.ts';
import { keyOf, type Step } from './steps.ts';
import type { World } from './world.ts';

const DEFAULT = 'none';

const valueOf = (step: Step | undefined) => (step?.ending?.kind === 'exited' ? keyOf(step.id) : undefined);

export function valuesFileOf(step: Step | undefined) {
  return valueOf(step) && Buffer.from(`BY=${valueOf(step)}\n`);
}

/** The `env` of a job. It may read a job that it waits for, or one that such a job waits for, and its own last value. */
export function writeReads({ percent, pick }: Dice, { name, after }, earlier) {
  const namedIn = (groups = []) =>
    groups
      .flatMap((group) => group.any ?? group)
      .flatMap(({ job, table }) => earlier.filter((each) => each.name === job && table === undefined));
  const sources = namedIn(after)
    .flatMap((each) => [each, ...namedIn(each.after)])
    .filter(({ steps }) => steps);
  return {
    ...(sources.length > 0 &&
      percent(60) && { NEAR: { value: `${pick(sources).name}.BY`, default: percent(70) ? DEFAULT : undefined } }),
    ...(percent(40) && { LAST: { value: `${name}.BY`, match: 'previous', default: DEFAULT } }),
  };
}

export class ValueChecks {
  readonly #world: World;
  /** By run, what it was ordered with. */
  readonly #given = new Map<string, Record<string, string>>();
  /** By value, the date and the job that it was committed for. */
  readonly #origins = new Map<string, { date: string; job: string }>();

  constructor(world: World) {
    this.#world = world;
  }

  /** `step` is absent if it never began. */
  stepReported({ record }: Work, number: number, step: Step | undefined) {
    const stored = record.runs.at(-1)!.values?.find((each) => each.step === number)?.values.BY;
    this.#expect(stored === valueOf(step), `A step set the value ${valueOf(step)}, and is stored with ${stored}.`);
  }

  valuesSet({ cycle, record }: Work, { BY }: Record<string, string>) {
    this.#origins.set(BY, { date: cycle.head.date, job: record.name });
  }

  runOrdered(work: Work, runId: string, { given = {}, system }) {
    // An agent that remembers the run only reports it, and needs no values.
    if (system === null || this.#world.referee.state.systems.get(system)!.remembered.has(runId)) return;
    this.#given.set(runId, given);
    for (const { variable, job, match, ...read } of work.workload.reads ?? []) {
      const value = given[variable];
      const origin = this.#origins.get(value);
      const isRight =
        match === 'previous'
          ? value === DEFAULT || (origin?.job === job && origin.date < work.cycle.head.date)
          : value !== undefined && value === (this.#newest(findWork(work.cycle, job)!) ?? read.default);
      this.#expect(isRight, `${runId} was ordered with the wrong value ${value} for ${variable}.`);
      if (origin) this.#world.timeline.count(`values read ${match ? 'of an earlier date' : 'in their cycle'}`);
    }
  }

  stepBegan({ id }: Step, env: Map<string, string>) {
    for (const [variable, value] of Object.entries(this.#given.get(id.runId) ?? {}))
      this.#expect(
        env.get(variable) === value,
        `${keyOf(id)} began with the value ${env.get(variable)}, not ${value}.`,
      );
  }

  /** Going back through its runs, each counts only for the steps before the one at which a later run began. */
  #newest({ record: { runs } }: Work) {
    let before = Infinity;
    for (const run of runs.toReversed()) {
      const set = run.values?.findLast(({ step }) => step! < before);
      if (set) return set.values.BY;
      if (run.startedAt !== undefined || run === runs.at(-1)) before = Math.min(before, run.from);
    }
  }

  #expect(holds: unknown, text: string) {
    if (!holds) this.#world.timeline.fail(PROMISES.events, text);
  }
}
