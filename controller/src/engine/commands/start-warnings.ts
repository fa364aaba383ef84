// What else follows when a table starts late or not at all. A warning about another table begins with its name and
// says no more of it, as the caller may not be allowed to see that table.
import { fold } from '@estafet/shared/names';
import { plural } from '@estafet/shared/text/plural';
import { DAY_MS } from '@estafet/shared/time/days';
import { formatDuration } from '@estafet/shared/time/durations';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import type { TableDefinition } from '../../table/definition.ts';
import { calendarDateAt } from '../../time/clock.ts';
import { commandLine } from '../messages/spelling.ts';
import { inBrackets } from '../messages/start-words.ts';
import { isEdit, planWith } from '../state/changes.ts';
import { comingVersions, planOn } from '../state/dated-versions.ts';
import { type LoadedTable, loadedTables, newestOfDate } from '../state/lookup.ts';
import { openingOf } from '../state/openings.ts';
import type { Plan } from '../state/plan.ts';
import { plannedStartsOn, unlessRefused } from '../state/planned-starts.ts';
import type { State } from '../state/state.ts';
import { timetableAfter } from '../state/timetable.ts';
import { pendingChanges } from '../time/pending-changes.ts';
import type { PlannedDate } from './start-address.ts';

/** Without a date, it is about all that are to come. `until` is when a start that was moved will be made. */
export function waiterWarnings(
  state: State,
  table: LoadedTable,
  { date, until }: { date?: IsoDate; until?: string },
): string[] {
  const { name } = table.record;
  if (date !== undefined && newestOfDate(table, date)) return [];
  const planOf = (each: LoadedTable): Plan => (date === undefined ? each.plan : changedPlanOn(state, each, date));
  const cycle = date === undefined ? `the cycles of ${name}` : `the cycle of ${name} for ${date}`;
  const end = until ? `at least until ${until}` : `until somebody starts ${name} or forces it, and may be late`;
  return loadedTables(state).flatMap((other) => {
    if (other === table || (date !== undefined && !mayRunOn(state, other, date))) return [];
    const { foreign, listening, readers } = planOf(other);
    const matches = [...(foreign.get(fold(name))?.values() ?? [])].flat().map(({ trigger }) => trigger.match);
    const looksBack = (match: string | undefined): boolean => match === 'previous' || match === 'latest';
    const awaitsCondition = [...listening.values()].some(
      ([edge]) => edge?.trigger.kind === 'condition' && planOf(table).sets.has(fold(edge.trigger.name)),
    );
    const texts = [
      (awaitsCondition || !matches.every(looksBack)) && `has work that needs ${cycle}. That work waits ${end}.`,
      matches.some(looksBack) && `goes by the previous or latest cycle of ${name}, and may find an older one.`,
      matches.length === 0 && readers.has(fold(name)) && `reads values of ${name}, and may wait or find older ones.`,
    ];
    return texts.flatMap((text) => (text ? `${other.record.name} ${text}` : []));
  });
}

/** That of the date's cycle, or the one that it would open with. */
function changedPlanOn(state: State, table: LoadedTable, date: IsoDate): Plan {
  const cycle = state.cycles.get(newestOfDate(table, date)?.id ?? '');
  return cycle?.plan ?? planWith(planOn(table, date), openingOf(state, table, date).changes.filter(isEdit));
}

/** One without a schedule can be started on any date. */
function mayRunOn(state: State, table: LoadedTable, date: IsoDate): boolean {
  if (planOn(table, date).table.schedule.length === 0 || newestOfDate(table, date)) return true;
  return unlessRefused(() => plannedStartsOn(state, table, date, 2), []).some(
    ({ omission }, index) => !omission || index > 0,
  );
}

export function moveWarnings(state: State, day: PlannedDate, from: Instant, to: Instant): string[] {
  const { table, name, date, starts } = day;
  const isDelayed = to > from && starts.length === 1;
  const passed = unlessRefused(() => datePassed(day, from, to), undefined);
  // Whoever moves 21:00 to 02:00 may well mean the night after it.
  const isFarEarlier = from - to > DAY_MS / 2 && calendarDateAt(day.almanac.timezone, to) === date;
  const nightAfter = `For the night after ${date}, write ${day.timeOf(to)}+1.`;
  return [
    ...(isFarEarlier ? [`That is ${formatDuration(from - to)} earlier. ${nightAfter}`] : []),
    ...(passed ? [`${name} then starts ${date} ${to > from ? 'no sooner' : 'no later'} than ${passed}.`] : []),
    ...(isDelayed && hasTimesOfDay(planOn(table, date).table)
      ? [`The deadlines and windows of ${name} that are times of day stay those of ${date}.`]
      : []),
    ...(isDelayed ? waiterWarnings(state, table, { date, until: day.timeOf(to) }) : []),
  ];
}

/** The first other date whose start it overtakes, or is overtaken by. */
function datePassed({ timetable, date }: PlannedDate, from: Instant, to: Instant): IsoDate | undefined {
  for (const start of timetableAfter(timetable, Math.min(from, to) - 1, true)) {
    if (start.at > Math.max(from, to)) break;
    if (to > from ? start.date > date : start.date < date) return start.date;
  }
  return undefined;
}

function hasTimesOfDay(table: TableDefinition): boolean {
  const hasDeadline = [table, ...table.workloads].some(({ deadline }) => deadline && 'at' in deadline);
  return hasDeadline || table.workloads.some(({ when }) => when?.time);
}

/** For a table that is about to be deleted. */
export function droppedPlanWarnings(state: State, table: LoadedTable): string[] {
  const { record } = table;
  const { length } = pendingChanges(state, table);
  const parts = [
    ...(record.suspension ? ['its suspension'] : []),
    ...(length > 0 ? [plural(length, 'changed start')] : []),
    ...comingVersions(record).map(({ version, from }) => `version ${version} from ${from}`),
  ];
  return parts.length === 0 ? [] : [`${record.name} loses ${parts.join(' and ')}. To load it again brings none back.`];
}

export function suspendedWarnings({ record: { name, suspension } }: LoadedTable): string[] {
  if (!suspension) return [];
  const cause = `${name} makes no planned start, because ${suspension.by} suspended it${inBrackets(suspension.reason)}.`;
  return [`${cause} To go on: ${commandLine('table', 'unsuspend', name)}`];
}
