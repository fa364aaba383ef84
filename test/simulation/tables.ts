// Random tables, as the JSON that a user could write. The text of their steps is explained in steps.ts.
import type { Dice } from './dice.ts';
import { START } from './timeline.ts';
import { writeReads } from './values.ts';

export const DATES = ['2026-12-21', '2026-12-21', '2026-12-20'];
export const WORDS = ['RATES', 'PAY'];
export const CONDITIONS = ['READY', 'CLOSED'];
export const RESOURCES = ['DB', 'LEDGER'];
/** What a table is copied or renamed to. */
export const SPARE = 'spare';
export const UNITS = 3;

export const clockTime = (at: number) => new Date(at).toISOString().slice(11, 19);

/** `J?` matches the first two. */
const nameOf = (index: number) => `${index < 2 ? 'J' : 'JJ'}${index}`;

export class RandomTable {
  readonly name: string;
  /** Instants. They stay the same in every version. */
  readonly plannedStarts: number[];
  readonly #dice: Dice;
  readonly #systems: string[];
  readonly #size: number;
  readonly #other: RandomTable | undefined;

  /** It may wait for jobs of `other`, and start it. */
  constructor(dice: Dice, name: string, systems: string[], other?: RandomTable) {
    this.#dice = dice;
    this.name = name;
    this.#systems = systems;
    this.#other = other;
    this.#size = dice.between(2, 6);
    this.plannedStarts = dice.percent(40) ? dice.some([9, 13, 21]).map((seconds) => START + 1000 * seconds) : [];
  }

  /** Another version each time, with workloads of the same names. */
  write() {
    const { pick, percent } = this.#dice;
    const workloads = [];
    while (workloads.length < this.#size) workloads.push(this.#workload(workloads));
    for (const workload of workloads) this.#addFetch(workload, workloads);
    // Today only, or a clock that is a year ahead would start a thousand cycles.
    const schedule = this.plannedStarts.map((at) => ({ at: clockTime(at), dates: { from: DATES[0], to: DATES[0] } }));
    const rules = [0, 1].flatMap((index) => (percent(40) ? this.#rule(index) : []));
    const text = JSON.stringify({
      ...{ name: this.name, resources: { DB: UNITS }, workloads },
      ...(rules.length > 0 && { rules }),
      ...(schedule.length > 0 && { schedule, catchUp: pick(['last', 'all', 'none']) }),
      overlap: pick(['wait', 'allow', 'allow', 'skip']),
      // Longer than a round of mending, or a cycle that another table needs might never be mended in time.
      closeAfter: percent(15) ? pick(['4s', '6s']) : undefined,
    });
    return { file: `${this.name}.json`, text };
  }

  #workload(earlier) {
    const { pick, percent, between } = this.#dice;
    const maybe = (chance: number, make: () => unknown) => (percent(chance) ? make() : undefined);
    const group = () =>
      percent(25)
        ? this.#quorum(earlier)
        : percent(25)
          ? { any: [this.#trigger(earlier), this.#trigger(earlier)] }
          : this.#trigger(earlier);
    // Left to chance, few deadlines would lie behind a job of the other table.
    const isBehindOther = this.#other !== undefined && percent(30);
    const common = {
      name: nameOf(earlier.length),
      after: isBehindOther
        ? [{ job: 'J0', table: this.#other!.name }]
        : maybe(earlier.length > 0 ? 75 : 0, () => (percent(25) ? [group(), group()] : [group()])),
      flag: maybe(5, () => pick(['hold', 'bypass'])),
      sets: maybe(15, () => [pick(CONDITIONS)]),
      when: maybe(16, () =>
        pick([
          { days: ['mon'] },
          { time: { from: clockTime(START + 15_000) } },
          { time: { to: clockTime(START + 6000) }, expired: 'skip' },
          { time: { to: clockTime(START + 14_000) }, expired: pick(['skip', 'wait']) },
        ]),
      ),
    };
    if (percent(10)) return { ...common, command: maybe(50, () => `wto ${pick(WORDS)}`) };
    const system = percent(20) && this.#systems.length > 1 ? this.#systems : pick(this.#systems);
    const needs = maybe(45, () =>
      pick([
        { DB: between(1, UNITS) },
        { DB: { units: between(1, 2), keepOnError: true } },
        { LEDGER: pick(['shared', 'exclusive']) },
        { DB: 1, LEDGER: 'exclusive' },
      ]),
    );
    if (percent(6)) return { ...common, system, needs, type: 'stc', run: 'serve' };
    const steps = Array.from({ length: between(1, 3) }, (_, index) => ({
      name: `s${index}`,
      run: pick(['work', 'work', 'work', 'work', 'work', `say ${pick(WORDS)}`, `say ${pick(WORDS)}`, 'ask MOUNT']),
      if: maybe(index > 0 ? 15 : 0, () => pick(['always', 'failed'])),
      timeout: maybe(5, () => '3s'),
    }));
    return {
      ...{ ...common, system, needs, steps, ok: pick([0, 4, 4]) },
      env: writeReads(this.#dice, common, earlier),
      priority: maybe(20, () => between(1, 9)),
      timeout: maybe(5, () => '4s'),
      deadline: maybe(isBehindOther ? 80 : 10, () => pick(['10s', '30s'])),
      duration: earlier.length === 0 && percent(40) ? '1h' : maybe(40, () => pick(['1s', '3s', '8s'])),
      reroute: maybe(35, () => percent(20)),
      exception: maybe(20, () => this.#exception()),
      recover: maybe(35, () => [this.#recovery()]),
    };
  }

  /** From a job that it waits for. An output that ends in `.d` is a folder. */
  #addFetch(workload, workloads) {
    const { pick, percent } = this.#dice;
    const triggers = (workload.after ?? []).flatMap((group) => group.any ?? group);
    const { job, step } = triggers.find((each) => each.job && !each.table && !each.on) ?? {};
    const steps = workloads.find(({ name }) => name === job)?.steps;
    if (!workload.steps || !steps || !percent(70)) return;
    const maker = steps.find(({ name }) => name === step) ?? pick(steps);
    const file = `${this.name}-${job}-${maker.name}-{{ date }}${maker.name === 's1' ? '.d' : '.csv'}`;
    maker.outputs = [file];
    workload.fetch = [{ job, file, to: `in/${workload.name}/${file}`, optional: percent(40) || undefined }];
  }

  #quorum(earlier) {
    const { pick, percent, between } = this.#dice;
    // The pattern takes in the first two, so it must wait for them both to be there.
    const hasPattern = earlier.length >= 2 && percent(60);
    const of = [
      ...(hasPattern ? ['J?'] : earlier.map(({ name }) => name)),
      ...(percent(30) ? [{ message: pick(WORDS) }] : []),
    ];
    const quorum = hasPattern && percent(25) ? 'J?' : { atLeast: between(1, of.length + Number(hasPattern)), of };
    return percent(50) ? quorum : { any: [quorum, { at: clockTime(START + 1000 * between(3, 18)) }] };
  }

  #trigger(earlier) {
    const { pick, percent } = this.#dice;
    if (percent(10)) return { message: pick(WORDS) };
    if (percent(8)) return { condition: pick(CONDITIONS) };
    if (percent(15) && this.#other) return { job: 'J0', table: this.#other.name };
    const { name: job, steps } = pick(earlier);
    if (percent(10)) return { job, on: 'start' };
    const step = steps && percent(40) ? pick(steps).name : undefined;
    return {
      job,
      step,
      cc: percent(30) ? pick(['any', 'failed', '<= 4', 'abend']) : undefined,
      optional: percent(20) || undefined,
    };
  }

  #exception() {
    const action = this.#dice.pick(['command', 'hold', 'cancel', 'halt', 'refresh', 'restart']);
    return {
      cc: this.#dice.pick(['>= 4', '8', 'abend']),
      do: action,
      command: action === 'command' ? 'wto TROUBLE' : undefined,
    };
  }

  #recovery() {
    const { pick, some, between } = this.#dice;
    const choices = { cc: pick(['unknown', 'failed']), from: 'failed', delay: '2s', system: pick(this.#systems) };
    return {
      ...Object.fromEntries(some(Object.entries(choices))),
      retry: between(1, 2),
      ...pick([{}, {}, {}, { confirm: true }, this.#other ? { before: this.#other.name } : {}]),
    };
  }

  #rule(index: number) {
    const { pick, percent } = this.#dice;
    const name = `${this.name}-rule${index}`;
    if (percent(20)) return { name, on: { message: 'MOUNT' }, do: [{ reply: 'BY RULE' }] };
    const actions = [
      { system: pick(this.#systems), run: 'work' },
      { wto: `ECHO of ${name} &arg` },
      { command: `wto TOLD by ${name} &arg` },
      { webhook: 'http://receiver.invalid/' },
      ...(this.#other ? [{ start: this.#other.name }] : []),
    ];
    const on = pick([
      { message: 'PAY' },
      { message: 'PAY' },
      { alert: pick(['failed', 'unknown']) },
      { at: clockTime(START + 12_000) },
    ]);
    // A cycle that a rule starts may set the rule off again.
    return { name, on, do: [pick(actions)], limit: { count: 3, per: '1h' } };
  }
}
