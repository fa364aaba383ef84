// Planned starts, and what people have changed of them.
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import type { TableView } from '../contract/shapes/site.ts';
import type { PlannedDateView, StartChanges } from '../contract/shapes/starts.ts';
import { describeStartChange, describeOmission, startTime } from '../engine/messages/start-words.ts';
import { comingVersions, planOn } from '../engine/state/dated-versions.ts';
import type { LoadedTable } from '../engine/state/lookup.ts';
import {
  almanacOrDefault,
  comingStartsOn,
  madeStartsOf,
  plannedStartsOn,
  unlessRefused,
} from '../engine/state/planned-starts.ts';
import type { TableRecord } from '../engine/state/site-records.ts';
import type { Decided } from '../engine/state/start-records.ts';
import type { State } from '../engine/state/state.ts';
import { missesAmong, type TableStart } from '../engine/state/timetable.ts';
import { concerns, pendingChanges } from '../engine/time/pending-changes.ts';
import { usedUpStartOf } from '../engine/time/schedules.ts';
import { businessDate, formatInstant } from '../time/clock.ts';
import { timeIn } from './times.ts';

function decidedView({ by, madeAt, reason }: Decided, timezone: string): NonNullable<TableView['suspension']> {
  return { by, madeAt: formatInstant(madeAt, timezone), reason: reason ?? null };
}

export function departuresOf(
  state: State,
  table: LoadedTable,
): Pick<TableView, 'suspension' | 'changedStarts' | 'comingVersions'> {
  const { record, plan } = table;
  const { timezone } = plan.table;
  return {
    suspension: record.suspension ? decidedView(record.suspension, timezone) : null,
    changedStarts: pendingChanges(state, table).length,
    comingVersions: comingVersions(record).map(({ version, from, loadedBy, loadedAt, reason }) => ({
      ...{ version, from },
      ...decidedView({ by: loadedBy, madeAt: loadedAt, reason }, timezone),
    })),
  };
}

export function standingOf(record: TableRecord, version: number): 'coming' | 'in-force' | 'earlier-dates' | null {
  if (comingVersions(record).some((entry) => entry.version === version)) return 'coming';
  if (record.version === version) return record.deleted ? null : 'in-force';
  return record.dated?.some((entry) => entry.version === version) ? 'earlier-dates' : null;
}

export function startChangesOf(state: State, tables: LoadedTable[]): StartChanges {
  const all: StartChanges = { starts: [], suspensions: [], versions: [] };
  for (const loaded of tables.toSorted((a, b) => a.record.name.localeCompare(b.record.name))) {
    const table = loaded.record.name;
    const { suspension, comingVersions } = departuresOf(state, loaded);
    if (suspension) all.suspensions.push({ table, ...suspension });
    all.versions.push(...comingVersions.map((version) => ({ table, ...version })));
    for (const change of pendingChanges(state, loaded)) {
      const { date, kind, at } = change;
      const { timezone } = planOn(loaded, date).table;
      const scheduledAt = timeIn(timezone, change.kind === 'move' ? change.scheduledAt : undefined);
      all.starts.push({ table, date, kind, at: timeIn(timezone, at), scheduledAt, ...decidedView(change, timezone) });
    }
  }
  all.starts.sort((a, b) => a.date.localeCompare(b.date));
  return all;
}

export function plannedDateOf(state: State, table: LoadedTable, date: IsoDate, now: Instant): PlannedDateView {
  const { name, ledger, misses, scheduledThrough } = table.record;
  const plan = planOn(table, date);
  const { timezone } = plan.table;
  const [pending, wasMade] = [pendingChanges(state, table), madeStartsOf(table)];
  const usedUp = usedUpStartOf(state, table, date);
  const starts = plannedStartsOn(state, table, date);
  const recorded = missesAmong(starts, misses);
  const statusOf = (start: TableStart): PlannedDateView['starts'][number]['status'] => {
    if (wasMade(start) || start.at === usedUp?.at) return 'started';
    const miss = recorded.get(start);
    if (miss) return miss.omission?.kind ?? 'missed';
    return start.omission?.kind ?? (start.at > scheduledThrough ? 'planned' : 'past');
  };
  return {
    ...{ table: name, date, version: plan.version },
    isPast: date < businessDate(almanacOrDefault(state, { plan }), now),
    cycles: ledger.flatMap((entry) => (entry.date === date ? entry.id : [])),
    starts: starts.map((start) => ({
      at: formatInstant(start.at, timezone),
      status: statusOf(start),
      notes: [
        start.placedBy && describeStartChange(start.placedBy, timezone),
        recorded.get(start)?.reason ?? (start.omission && describeOmission(start.omission)),
      ].flatMap((note) => note ?? []),
      canChange: start.at > scheduledThrough && !start.skippedBy && statusOf(start) !== 'started',
      canUndo: start.at > scheduledThrough && pending.some((change) => concerns(change, start)),
    })),
  };
}

interface Prospect {
  /** Whether the table will start that date by itself. */
  isPlanned: boolean;
  /** Goes on from "… has not been started for that date". Empty if all is as its schedule has it. */
  text: string;
}

/** For work that waits for a table's cycle of a date that has none yet. Undefined if it only has no start then. */
export function prospectOf(state: State, table: LoadedTable, date: IsoDate): Prospect | undefined {
  return unlessRefused(() => findProspect(state, table, date), undefined);
}

function findProspect(state: State, table: LoadedTable, date: IsoDate): Prospect | undefined {
  const { timezone } = planOn(table, date).table;
  const [next] = comingStartsOn(state, table, date);
  if (next?.placedBy) return { isPlanned: true, text: `: ${describeStartChange(next.placedBy, timezone)}` };
  if (next) return { isPlanned: true, text: '' };
  const miss = table.record.misses.findLast((each) => each.date === date && each.omission);
  const left = plannedStartsOn(state, table, date).findLast(({ omission }) => omission);
  const cause = left?.omission ? describeOmission(left.omission) : miss?.reason;
  const at = left?.at ?? miss?.plannedAt;
  if (at === undefined) return undefined;
  return { isPlanned: false, text: `, and its start at ${startTime({ date, at }, timezone)} is left out: ${cause}` };
}
