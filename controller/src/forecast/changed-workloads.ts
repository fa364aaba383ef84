// What a forecast says of the workloads that people have altered, added or flagged for coming dates.
import { fold, matchesPattern } from '@estafet/shared/names';
import type { Instant } from '@estafet/shared/time/types';
import { describeChange } from '../engine/messages/changes.ts';
import { inBrackets } from '../engine/messages/start-words.ts';
import { changesOn, type DateChange } from '../engine/state/changes.ts';
import { futileChangesOn, isOver } from '../engine/state/coming-dates.ts';
import type { LoadedTable } from '../engine/state/lookup.ts';
import type { State } from '../engine/state/state.ts';
import type { Forecast, ForecastDay, ForecastNote } from './forecast.ts';

/** A date's list gains the workloads that are added, and loses those that are deleted. */
export function withChangedWorkloads<Answer extends Forecast>(
  forecast: Answer,
  { state, table, now, pattern = '*' }: { state: State; table: LoadedTable; now: Instant; pattern?: string },
): Answer {
  const notes: ForecastNote[] = [];
  const days = forecast.days.map((day): ForecastDay => {
    const { date } = day;
    const changes = changesOn(table.record, date).filter(({ workload }) => matchesPattern(pattern, workload));
    if (changes.length === 0 || isOver(state, table, date, now)) return day;
    const causes = new Map(futileChangesOn(state, table, date, now).map(({ change, cause }) => [change, cause]));
    for (const change of changes)
      notes.push({ date, kind: 'changed', workloads: [change.workload], text: textOf(change, causes.get(change)) });
    const counting = changes.filter((change) => !causes.has(change));
    const added = counting.flatMap(({ key, workload }) => (key === 'add' ? workload : []));
    const deleted = new Set(counting.filter(isDelete).map(({ workload }) => fold(workload)));
    return { ...day, workloads: [...day.workloads, ...added].filter((name) => !deleted.has(fold(name))) };
  });
  return { ...forecast, days, notes: [...forecast.notes, ...notes].sort((a, b) => a.date.localeCompare(b.date)) };
}

export function addedNamesOf({ record: { dateChanges = {} } }: LoadedTable): string[] {
  return Object.values(dateChanges).flatMap((changes) =>
    changes.flatMap(({ key, workload }) => (key === 'add' ? workload : [])),
  );
}

function isDelete(change: DateChange): boolean {
  return change.key === 'flag' && change.flag?.kind === 'delete';
}

/** It follows the workload's name. */
function textOf(change: DateChange, futility: string | undefined): string {
  const what =
    change.key === 'add' || change.key === 'flag' ? describeChange(change) : `altered (${describeChange(change)})`;
  const text = `is ${what} by ${change.by}${inBrackets(change.reason)}`;
  return futility === undefined ? text : `${text}, to no effect. ${futility}`;
}
