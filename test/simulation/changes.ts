// Changes to one cycle and to coming dates: the commands that make them, and the checks that each counts where it was
// made, nowhere else, and is never lost in silence. The checks read the stored lists, and not the plans made from them.
import { cycleOf, findWork } from '../../controller/src/engine/state/lookup.ts';
import type { State } from '../../controller/src/engine/state/state.ts';
import { hasStarted } from '../../controller/src/engine/state/verdicts.ts';
import type { Command } from './operator.ts';
import { PROMISES } from './promises.ts';
import { clockTime, DATES, RandomTable, WORDS } from './tables.ts';
import { START } from './timeline.ts';
import type { World } from './world.ts';

export function aChange({ dice, tables, agents, operator }: World, state: State): Command {
  const { pick, percent, between } = dice;
  const work = pick(operator.worksSeen.filter(({ record }) => !hasStarted(record) || percent(10)));
  const isForDate = !work || percent(40);
  const table = isForDate ? pick(tables.filter((each) => each instanceof RandomTable)).name : work.cycle.head.table;
  const address = isForDate ? { table, date: DATES[0], coming: percent(70) } : { table, cycle: work.cycle.head.id };
  const names = (isForDate ? state.tables.get(table)?.plan : work.cycle.plan)?.table.workloads.map(({ name }) => name);
  const other = () => pick([...(names ?? []), 'X1']);
  const made = (isForDate ? state.tables.get(table)?.record.dateChanges?.[DATES[0]] : work.cycle.head.changes) ?? [];
  const on = { ...address, workload: isForDate ? other() : work.record.name };
  const time = () => clockTime(START + 1000 * between(5, 18));

  if (made.length > 0 && percent(25))
    return ['undo', { ...address, workload: pick(made).workload, changes: percent(50) }];
  if (percent(25)) {
    const after = pick([other(), other(), { message: pick(WORDS) }, undefined]);
    const workloads = [
      { name: `X${between(1, 2)}`, system: pick(agents).name, steps: [{ name: 's0', run: 'work' }], after },
    ];
    return ['add', { ...address, source: { file: 'added.json', text: JSON.stringify({ workloads }) } }];
  }
  if (isForDate && percent(40)) return [pick(['hold', 'bypass', 'delete']), on];
  const alteration = pick([
    { systems: [pick(agents).name] },
    { systems: [pick(agents).name], priority: between(1, 9) },
    { after: [other()] },
    { notAfter: [pick(['*', other()])] },
    { after: [time()], deadline: '10s' },
    { notAfter: [time()] },
    { values: { MODE: 'full' } },
  ]);
  return ['alter', { ...on, ...alteration }];
}

const textOf = (value: unknown) => JSON.stringify(value);

export class ChangeChecks {
  readonly #world: World;
  /** Of the cycles that this entry has opened: the changes of their dates that they have neither got nor told of. */
  #owed: { cycle: string; change }[] = [];

  constructor(world: World) {
    this.#world = world;
  }

  /** The state is as it was before the fact. */
  judge(state: State, fact) {
    switch (fact.type) {
      case 'cycle-opened':
        return this.#opened(state, fact.head);
      case 'workload-flagged':
        return this.#settle(
          fact.cycle,
          ({ workload, flag }) => workload === fact.workload && flag?.kind === fact.flag?.kind,
        );
      case 'message-posted': {
        const { id, cycle, text } = fact.message;
        return id === 'EST121W' && this.#settle(cycle, ({ workload }) => text.includes(`${workload} (`));
      }
      case 'cycle-changed':
      case 'cycle-redefined':
        return this.#redefined(state, fact);
      case 'run-ordered':
        return this.#ordered(state, fact);
    }
  }

  entryEnded() {
    for (const { cycle, change } of this.#owed.splice(0)) this.#fail(`${cycle} has silently lost ${textOf(change)}.`);
  }

  #settle(cycle: string, isMeant: (change) => boolean) {
    this.#owed = this.#owed.filter((each) => each.cycle !== cycle || !isMeant(each.change));
  }

  #opened(state: State, { id, table, date, changes = [] }) {
    const ofDate = state.tables.get(table)!.record.dateChanges?.[date] ?? [];
    const stray = changes.find((change) => !ofDate.map(textOf).includes(textOf(change)));
    if (stray) this.#fail(`${id} has ${textOf(stray)}, which was not made for its date.`);
    for (const change of ofDate)
      if (!changes.map(textOf).includes(textOf(change))) this.#owed.push({ cycle: id, change });
    if (ofDate.length > 0) this.#world.timeline.count('cycles of a changed date');
  }

  #redefined(state: State, { type, cycle: id, changes = [] }) {
    const { head, works } = cycleOf(state, id);
    for (const { record } of works) {
      const [before, after] = [head.changes ?? [], changes].map((list) =>
        textOf(list.filter(({ workload }) => workload === record.name)),
      );
      // Every version of a random table has the same workloads, so an apply has no cause to drop one that waits.
      const mayDiffer = type === 'cycle-changed' ? !hasStarted(record) : hasStarted(record) || record.name === 'RATE';
      if (before !== after && !mayDiffer)
        this.#fail(`${type} took ${record.name} of ${id} from ${before} to ${after}.`);
    }
  }

  #ordered(state: State, { cycle: id, workload: name, run }) {
    const cycle = cycleOf(state, id);
    const { record, workload } = findWork(cycle, name)!;
    const own = cycle.head.changes?.filter((change) => change.workload === name) ?? [];
    if (own.length > 0) this.#world.timeline.count('changed workloads run');
    if (record.next || run.forced) return;
    // Where it may be sent on to is checked with the alternates.
    const isSteered = ({ systems }) =>
      [...state.systems.values()].some(
        ({ record: { name, alternate, whenAway }, remembered }) =>
          remembered.size > 0 || (systems.includes(name) && (alternate || whenAway?.isInForce)),
      );
    for (const change of own) {
      if (change.key === 'system' && run.system !== null && !isSteered(change) && !change.systems.includes(run.system))
        this.#fail(`${name} of ${id} ran on ${run.system}, and was moved to ${change.systems}.`);
      if (change.key === 'set' && workload.values?.[change.name] !== change.value)
        this.#fail(`${name} of ${id} ran without ${change.name}.`);
      const isLifted = ({ key, trigger }) => key === 'not-after' && trigger.job === change.trigger.job;
      if (change.key !== 'after' || own.slice(own.indexOf(change)).some(isLifted)) continue;
      const { status } = findWork(cycle, change.trigger.job)!.record;
      if (!['ok', 'bypassed', 'deleted'].includes(status))
        this.#fail(`${name} of ${id} started while ${change.trigger.job}, which it was to wait for, was ${status}.`);
    }
  }

  #fail(text: string) {
    this.#world.timeline.fail(PROMISES.changed, text);
  }
}
