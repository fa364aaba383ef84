// The part of `undo` that takes back alterations and additions, and all that a coming date holds.
import { invalid, Refusal } from '@estafet/shared/errors';
import { fold, isPattern, listNames, matchesPattern, sameName } from '@estafet/shared/names';
import { describeChange, listChanges } from '../../messages/changes.ts';
import { commandLine } from '../../messages/spelling.ts';
import { changesOn, type DateChange } from '../../state/changes.ts';
import { startsLeftOn } from '../../state/coming-dates.ts';
import type { Facts } from '../../state/facts.ts';
import { findWork, isLoaded, tableOf } from '../../state/lookup.ts';
import type { Cycle, State } from '../../state/state.ts';
import { hasStarted } from '../../state/verdicts.ts';
import { conflict, pickWorks } from '../address.ts';
import type { Answer, Context, Selection } from '../command.ts';
import {
  answerFor,
  type ChangeAddress,
  checkConfirmed,
  checkNotStarted,
  matchingWorkloads,
  nameOf,
  replaceChanges,
  type Target,
} from './target.ts';

export interface Undo extends Selection, ChangeAddress {
  /** All that `alter` and `add` have done to it, and not its flag. */
  changes?: boolean;
}

/** The names that it picks among those with changes. A misfit's workload may no longer be in the table. */
export function pickChanged(target: Target, command: Undo, counts: (change: DateChange) => boolean): string[] {
  const { cycle, current, changes, misfits } = target;
  const changed = new Set([...changes, ...misfits].filter(counts).map(({ workload }) => fold(workload)));
  if (cycle) {
    const works = pickWorks(cycle, command, ({ record }) => changed.has(fold(record.name)) && !hasStarted(record));
    return works.flatMap(({ record: { name } }) => (changed.has(fold(name)) ? name : []));
  }
  if (command.status) throw invalid(`--status picks within one cycle, and ${nameOf(target)} has not started.`);
  const present = new Set(current.workloads.map(({ name }) => fold(name)));
  const gone = misfits
    .map(({ workload }) => workload)
    .filter((name) => !present.has(fold(name)) && matchesPattern(command.workload, name));
  const hasOthers = gone.length === 0 || current.workloads.some(({ name }) => matchesPattern(command.workload, name));
  const others = hasOthers ? matchingWorkloads(current, command).map(({ name }) => name) : [];
  const names = [...new Set([...others, ...gone])].filter((name) => changed.has(fold(name)));
  checkConfirmed(command, names);
  return names;
}

/** Without `changes`, a workload that was added and then altered loses only its alterations. */
export function* takeBack({ state, now }: Context, target: Target, command: Undo): Facts<Answer> {
  const { cycle, changes, misfits } = target;
  const isEdit = (change: DateChange): boolean => change.key !== 'flag' || change.flag === null;
  const names = pickChanged(target, command, isEdit);
  if (names.length === 0) throw nothingToUndo(target, command);
  const picked = new Set(names.map(fold));
  const own = [...changes, ...misfits].filter((change) => picked.has(fold(change.workload)));
  const isStepwise = !command.changes && own.some((change) => change.key !== 'add' && isEdit(change));
  const removed = new Set(own.flatMap(({ key, workload }) => (key === 'add' && !isStepwise ? fold(workload) : [])));
  const taken = own.filter((change) => removed.has(fold(change.workload)) || (isEdit(change) && change.key !== 'add'));
  for (const work of names.flatMap((name) => (cycle && findWork(cycle, name)) ?? [])) {
    checkNotStarted(state, work, 'take that back');
    if (removed.has(fold(work.record.name)) && work.record.runs.length > 0)
      throw conflict(
        `${work.record.name} has run, so it stays on record. To keep it from running again, use "delete".`,
      );
  }
  const isKept = (change: DateChange): boolean => !taken.includes(change);
  const warnings = yield* replaceChanges(target, changes.filter(isKept), {
    now,
    misfits: misfits.filter(isKept),
    lead: `That cannot be taken back, as ${nameOf(target)} would be left with this:`,
  });
  const isSame = (change: DateChange): boolean =>
    taken.some(
      (each) =>
        sameName(each.workload, change.workload) &&
        (each.key === 'add' || describeChange(each) === describeChange(change)),
    );
  if (cycle) warnings.push(...(yield* liftFromDate(state, cycle, isSame)));
  return answerFor(target, names, `Taken back in ${nameOf(target)}: ${listChanges(taken)}.`, warnings);
}

function nothingToUndo(target: Target, { workload, changes }: Undo): Refusal {
  const subject = isPattern(workload) ? `Nothing that matches "${workload}" has a` : `${workload} has no`;
  const list = commandLine('changes', target.table.record.name);
  return conflict(
    `${subject} ${changes ? 'change' : 'flag or change'} to take back in ${nameOf(target)}. See: ${list}`,
  );
}

/** What is undone in a date's only cycle must not come back if the date is started again. Returns the warnings. */
export function* liftFromDate(
  state: State,
  { head }: Cycle,
  isUndone: (change: DateChange) => boolean,
): Facts<string[]> {
  const { date } = head;
  const table = tableOf(state, head.table);
  const all = changesOn(table.record, date);
  const undone = all.filter(isUndone);
  if (undone.length === 0 || !isLoaded(table)) return [];
  if (startsLeftOn(state, table, date) > 0) {
    const names = listNames([...new Set(undone.map(({ workload }) => workload))]);
    return [
      `The later starts of ${date} still have that for ${names}. To lift it there too, add --date ${date} --coming.`,
    ];
  }
  yield { type: 'date-changed', table: head.table, date, changes: all.filter((change) => !isUndone(change)) };
  return [];
}
