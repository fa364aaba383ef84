// Backfills of the random tables, and of one of its own that has a `once` step; and the checks of these and of `closeAfter`.
import type { State } from '../../controller/src/engine/state/state.ts';
import { cycleOf, findWork } from '../../controller/src/engine/state/lookup.ts';
import { addDays } from '../../shared/src/time/dates.ts';
import type { Command } from './operator.ts';
import { PROMISES } from './promises.ts';
import { DATES, RandomTable } from './tables.ts';
import type { World } from './world.ts';

export const REFILLED = 'refilled';

export function planBackfills(world: World, often: (times: number, act: () => void) => void) {
  const { dice, operator, agents } = world;
  if (!world.outline.hasBackfills) return;
  const steps = [0, 1, 2].slice(0, dice.between(2, 3)).map((at) => ({ name: `s${at}`, run: 'work', once: at === 1 }));
  const text = JSON.stringify({
    ...{ name: REFILLED, closeAfter: dice.pick([undefined, '1s', '4s']) },
    workloads: [
      { name: 'J0', system: dice.pick(agents).name, steps, ok: 4 },
      { name: 'J1', after: 'J0.s1' },
    ],
  });
  operator.give(['loadTables', { sources: [{ file: `${REFILLED}.json`, text }] }]);
  // Left to chance, few seeds would run a date again whose `once` step has succeeded.
  const [table, date] = [REFILLED, DATES[2]];
  world.timeline.after(500, () => operator.give(['start', { table, date }]));
  world.timeline.after(15_000, () => operator.give(['startBackfill', { table, from: date, to: date, again: true }]));
  often(dice.between(3, 10), () => operator.give(aCommand(world)));
}

function aCommand({ dice: { pick, percent, between }, tables }: World): Command {
  const table = percent(55) ? REFILLED : pick(tables.filter((each) => each instanceof RandomTable)).name;
  const from = addDays(DATES[0], -between(0, 3));
  if (percent(15)) return ['cancelBackfill', { table }];
  if (percent(20)) return ['start', { table, date: from, force: true }];
  const to = [addDays(from, between(0, 2)), DATES[0]].sort()[0];
  const only = pick([undefined, undefined, undefined, 'J0', 'J1']);
  return ['startBackfill', { table, from, to, parallel: between(1, 2), again: percent(60), only }];
}

export function unendedBackfills({ tables }: State): string[] {
  return [...tables.values()].flatMap(({ record }) =>
    (record.backfills ?? []).flatMap(({ number, endedAt }) =>
      endedAt ? [] : `backfill ${number} of ${record.name} goes on`,
    ),
  );
}

/** A load may have taken away what it was to run. */
export function* mendBackfills({ tables }: State): Generator<Command> {
  for (const { record } of tables.values()) {
    for (const { number, obstacle } of record.backfills ?? [])
      if (obstacle) yield ['cancelBackfill', { table: record.name, number }];
  }
}

export class BackfillChecks {
  readonly #world: World;
  /** For each backfill, the dates that it still owes, oldest first, and the cycles that its table had when it began. */
  readonly #owed = new Map<object, { dates: string[]; known: Set<string> }>();
  /** The dates of `refilled` on which the `once` step has succeeded. */
  readonly #spent = new Set<string>();
  /** The cycles that a backfill opened when that step had succeeded already. */
  readonly #barred = new Set<string>();
  readonly #stuckSince = new Map<string, number>();

  constructor(world: World) {
    this.#world = world;
  }

  /** The state is as it was before the fact. */
  judge(state: State, fact) {
    const record = state.tables.get(fact.table ?? fact.head?.table)?.record;
    const backfill = record?.backfills?.find(({ number }) => number === (fact.number ?? fact.head?.backfill));
    switch (fact.type) {
      case 'backfill-started': {
        const dates = fact.backfill.dates.flatMap(({ date, leftOut }) => (leftOut ? [] : date));
        return this.#owed.set(fact.backfill, { dates, known: new Set(record!.ledger.map(({ id }) => id)) });
      }
      case 'backfill-date-left-out': {
        const hasOther = [...record!.ledger, ...record!.waiting].some(({ date }) => date === fact.date);
        this.#expect(hasOther, `${fact.date} of ${fact.table} is left out, and nothing else has started it.`);
        return this.#take(backfill, fact.date);
      }
      case 'backfill-ended': {
        const { dates } = this.#owed.get(backfill!)!;
        this.#expect(fact.cancelledBy || dates.length === 0, `A backfill of ${fact.table} ended without ${dates}.`);
        return void (dates.length = 0);
      }
      case 'cycle-opened':
        return fact.head.origin.kind === 'backfill' && this.#opened(state, record, backfill, fact.head);
      case 'step-ended':
        return this.#stepEnded(state, fact);
      case 'alert-raised': {
        const { kind, cycle } = fact.alert;
        const isLate = ['late', 'overdue', 'expired'].includes(kind) && state.cycles.get(cycle)?.head.backfill;
        return this.#expect(!isLate, `${cycle} belongs to a backfill, and is ${kind}.`);
      }
      case 'cycle-marked':
        return fact.status === 'stuck'
          ? this.#stuckSince.set(fact.cycle, fact.at)
          : this.#stuckSince.delete(fact.cycle);
      case 'clock-set':
        // `from` may be a little before the last time that the journal has.
        for (const [id, at] of fact.to < fact.from ? this.#stuckSince : [])
          this.#stuckSince.set(id, Math.min(at, fact.from) - (fact.from - fact.to));
        return;
      case 'message-posted':
        return fact.message.id === 'EST110W' && this.#closedItself(state, fact.message);
    }
  }

  #take(backfill, date: string) {
    const next = this.#owed.get(backfill)!.dates.shift();
    this.#expect(next === date, `A backfill took ${date}, when ${next} was next.`);
  }

  #opened(state: State, { ledger }, backfill, { id, table, date }) {
    this.#take(backfill, date);
    const { known } = this.#owed.get(backfill)!;
    const rival = ledger.find((each) => each.date === date && !each.closed && !(backfill.again && known.has(each.id)));
    this.#expect(!rival, `${id} runs the date of ${rival?.id} again.`);
    const others = [...state.cycles.values()].filter(
      ({ head }) => head.table === table && head.origin.kind === 'backfill',
    );
    const busy = others.filter(
      ({ head, running }) => head.backfill === backfill.number && ((!head.endedAt && !head.closed) || running > 0),
    );
    this.#expect(busy.length < backfill.parallel, `${id} was opened beside ${busy.length} others.`);
    if (table === REFILLED && this.#spent.has(date) && !backfill.force) this.#barred.add(id);
    this.#world.timeline.count(this.#barred.has(id) ? 'dates backfilled past a once step' : 'dates backfilled');
  }

  #stepEnded(state: State, { cycle: id, workload, result }) {
    const cycle = cycleOf(state, id);
    if (cycle.head.table !== REFILLED || workload !== 'J0' || result.step !== 's1' || result.startedAt === null) return;
    const isForced = findWork(cycle, workload)!.record.runs.at(-1)!.restart?.force;
    this.#expect(isForced || !this.#barred.has(id), `${id} has repeated a once step of its date.`);
    if (!result.failed) this.#spent.add(cycle.head.date);
    // After a forced run, its own result is what counts.
    this.#barred.delete(id);
  }

  #closedItself(state: State, { cycle: id, at }) {
    const { plan, works } = cycleOf(state, id);
    const isOut = works.some(
      ({ record: { status }, workload }) => status === 'unknown' || (status === 'running' && workload.type !== 'stc'),
    );
    const isDue = at >= (this.#stuckSince.get(id) ?? Infinity) + plan.table.closeAfterMs!;
    if (isOut || !isDue)
      this.#world.timeline.fail(PROMISES.closed, `${id} has closed ${isOut ? 'over a job' : 'too soon'}.`);
    this.#world.timeline.count('cycles closed by closeAfter');
  }

  #expect(holds: unknown, text: string) {
    if (!holds) this.#world.timeline.fail(PROMISES.backfilled, text);
  }
}
