// A table whose schedule, calendar and file triggers differ from one version to the next, and the commands that edit it.
import type { State } from '../../controller/src/engine/state/state.ts';
import type { Dice } from './dice.ts';
import { FILES_SYSTEM, GLOBS } from './files.ts';
import type { Command } from './operator.ts';
import { clockTime, DATES, SPARE, WORDS } from './tables.ts';
import { START } from './timeline.ts';
import type { World } from './world.ts';

export const CALENDAR = 'bank';
const FISCAL = 'ONLY DAY(DAY) PERIOD(fiscal)';

/** Each version may make today a working day or not, and may lack the period that a table counts in. */
export function writeCalendar({ percent, pick }: Dice, hasPeriod = percent(70)) {
  const text = JSON.stringify({
    holidays: [percent(50) ? DATES[0] : '2027-12-25'],
    ...(hasPeriod && { periods: { fiscal: [pick(DATES), '2027-01-04'] } }),
    ...(percent(15) && { dayStart: '13:00' }),
  });
  return { file: `${CALENDAR}.json`, text };
}

export class EditedTable {
  readonly name = 'fees';
  /** None is in every version. */
  readonly plannedStarts: number[] = [];
  readonly #dice: Dice;

  constructor(dice: Dice) {
    this.#dice = dice;
  }

  /** It starts at most once on a date. */
  write() {
    const { pick, percent } = this.#dice;
    const system = FILES_SYSTEM;
    const file = () => ({ file: pick(GLOBS), system, settle: pick(['1s', '2s']), on: pick([undefined, 'access']) });
    const days = pick([{}, { only: ['WORKDAY'] }, { only: ['WORKDAY'] }, { rule: FISCAL }]);
    const text = JSON.stringify({
      ...{ name: this.name, calendar: CALENDAR, env: { NEXT: '{{ date +1d }}' } },
      schedule: { at: clockTime(START + pick([6000, 11_000, 17_000])), ...days },
      ...{ catchUp: pick([undefined, 'last', 'none']), overlap: pick(['wait', 'allow', 'allow']) },
      workloads: [
        { name: 'FEES', system, run: 'work', when: percent(40) ? { rule: FISCAL } : undefined },
        { name: 'LOAD', system, run: 'work', after: percent(90) ? file() : 'FEES' },
        ...(percent(30) ? [{ name: 'RATE', after: { message: WORDS[0] } }] : []),
      ],
      rules: percent(40) ? [{ name: 'arrival', on: file(), do: [{ system, run: 'work' }] }] : undefined,
    });
    return { file: `${this.name}.json`, text };
  }
}

export function anEdit({ dice, tables }: World, state: State): Command {
  const { pick, percent, between } = dice;
  const edited = tables.find((table) => table instanceof EditedTable)!;
  const table = percent(75) ? edited : pick(tables);
  const address = { table: table.name };
  const open = [...state.cycles.values()].filter(({ head }) => head.table === table.name && head.closed === undefined);
  const cycle = pick(open)?.head.id;
  return pick<() => Command>([
    () => ['loadTables', { sources: [table.write()] }],
    () => ['loadTables', { sources: [table.write()] }],
    () => ['loadCalendar', { source: writeCalendar(dice) }],
    () => ['loadCalendar', { source: writeCalendar(dice) }],
    () => ['rollbackTable', { ...address, version: pick([undefined, between(1, 3)]) }],
    () => (cycle ? ['refresh', { ...address, cycle }] : ['deleteTable', address]),
    () => (cycle ? ['applyTable', { ...address, cycle }] : ['deleteCalendar', { name: CALENDAR }]),
    () => ['deleteTable', address],
    () => ['renameTable', state.tables.get(SPARE)?.plan ? { table: SPARE, to: table.name } : { ...address, to: SPARE }],
    () => ['switchSubmission', { on: percent(40) }],
    () => ['start', { ...address, date: `2026-12-${between(17, 21)}` }],
    () => ['start', { ...address, again: true }],
    () => ['start', { ...address, date: pick([undefined, '2026-12-16', '9999-12-31']) }],
  ])();
}
