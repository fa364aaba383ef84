// What becomes of changes when the table, or its dates, change under them.
import { fold } from '@estafet/shared/names';
import type { IsoDate } from '@estafet/shared/time/types';
import { byCause } from '../../flow/date-changes.ts';
import { listChanges } from '../../messages/changes.ts';
import { MESSAGE, post } from '../../messages/post.ts';
import { commandLine, commandOn, cycleName } from '../../messages/spelling.ts';
import { changesOn, type CycleChange, type DateChange } from '../../state/changes.ts';
import { futileChangesOn, isOver } from '../../state/coming-dates.ts';
import type { Facts } from '../../state/facts.ts';
import { findWork, isLoaded, type LoadedTable, loadedTables, tableOf } from '../../state/lookup.ts';
import { type Misfit, sortOut } from '../../state/openings.ts';
import type { Plan } from '../../state/plan.ts';
import { mayHear } from '../../state/reach.ts';
import type { Cycle, State, Table } from '../../state/state.ts';
import { hasStarted } from '../../state/verdicts.ts';
import type { Context } from '../command.ts';

export interface CarriedOver {
  changes: CycleChange[];
  /** Why the cycle cannot have that version. */
  obstacle?: string;
  warnings: string[];
}

/** For `table apply`. A change is dropped only where no run can be the worse for it. */
export function carriedOver(state: State, cycle: Cycle, plan: Plan): CarriedOver {
  const { table, date, changes: given = [] } = cycle.head;
  const sees = (other: string): boolean => mayHear(tableOf(state, table).record, other);
  const isTakenOver = ({ key, workload }: DateChange): boolean => key === 'add' && plan.indexOf(workload) >= 0;
  const rest = given.filter((change) => !isTakenOver(change));
  const { changes, misfits } = sortOut({ state, definition: plan.table, date, sees }, rest);
  const matters = ({ change: { key, workload } }: Misfit): boolean => {
    const record = findWork(cycle, workload)?.record;
    return key === 'add' || (record !== undefined && !hasStarted(record) && plan.indexOf(workload) >= 0);
  };
  const blocking = misfits.find(matters);
  if (blocking) {
    const { change, cause } = blocking;
    const undo = commandOn(state, cycle, 'undo', change.workload, '--changes');
    const lead = `Version ${plan.version} does not fit a change to ${cycleName(cycle)}: ${listChanges([change])}.`;
    return { changes, warnings: [], obstacle: `${lead} ${cause} Change the table, or take that back: ${undo}` };
  }
  const takenOver = given.filter(isTakenOver).map(({ workload }) => workload);
  return {
    changes,
    warnings: [
      ...takenOver.map((name) => `Version ${plan.version} has ${name} itself, which replaces the one that was added.`),
      ...byCause(misfits).map(({ changes, cause }) => `This is dropped: ${listChanges(changes)}. ${cause}`),
    ],
  };
}

function datesOf({ record }: Table): IsoDate[] {
  return Object.keys(record.dateChanges ?? {}).sort();
}

/**
 * Call it before a command that loads or removes a table, or moves its starts. The function that it returns reports
 * afterwards what that has done to the changes of coming dates, and gives the warnings. `isOwn` tells the tables that
 * the command names: its author may have no right to hear more of the others.
 */
export function dateChangeReporter({ state, now }: Context): (isOwn: (table: string) => boolean) => Facts<string[]> {
  const keyOf = (date: IsoDate, { change }: Misfit): string => `${date} ${fold(listChanges([change]))}`;
  const noted = (table: LoadedTable): { known: Set<string>; dates: [IsoDate, DateChange[]][] } => {
    const dates = datesOf(table).filter((date) => !isOver(state, table, date, now));
    const keys = dates.flatMap((date) => futileChangesOn(state, table, date, now).map((each) => keyOf(date, each)));
    return { known: new Set(keys), dates: dates.map((date) => [date, changesOn(table.record, date)]) };
  };
  const before = loadedTables(state)
    .filter((table) => datesOf(table).length > 0)
    .map((table) => ({ table, ...noted(table) }));

  return function* (isOwn) {
    const warnings: string[] = [];
    // One may have been deleted meanwhile.
    for (const { known, dates, ...rest } of before) {
      const table: Table = rest.table;
      const { name } = table.record;
      for (const [date, changes] of dates) {
        const futile = isLoaded(table)
          ? futileChangesOn(state, table, date, now).filter((each) => !known.has(keyOf(date, each)))
          : changes.map((change) => ({ change, cause: 'The table is deleted.' }));
        for (const { changes, cause } of byCause(futile)) {
          const undo = commandLine('undo', name, changes[0]?.workload ?? '', '--date', date);
          const lead = `${name} has a change for ${date} that will have no effect`;
          const sequel = isLoaded(table) ? ` It is kept in case it fits again. To take it back: ${undo}` : '';
          const text = `${lead}: ${listChanges(changes)}. ${cause}${sequel}`;
          yield* post(state, MESSAGE.changeLeftOut, text, { table: name, date }, now);
          warnings.push(isOwn(name) || !isLoaded(table) ? text : `${lead} after this.`);
        }
      }
    }
    return [...new Set(warnings)];
  };
}
