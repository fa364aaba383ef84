// Cycles that have not started, built as they would open. No state holds them: they are only looked at.
import { Refusal } from '@estafet/shared/errors';
import { fold } from '@estafet/shared/names';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { avoidedOn } from '../flow/cycles.ts';
import { problemOn } from '../flow/dates.ts';
import { isEdit } from '../state/changes.ts';
import type { Start, WorkloadRecord } from '../state/cycle-records.ts';
import { planOn } from '../state/dated-versions.ts';
import type { LoadedTable } from '../state/lookup.ts';
import { openingOf } from '../state/openings.ts';
import { almanacOrDefault, comingStarts, comingStartsOn } from '../state/planned-starts.ts';
import type { Cycle, State } from '../state/state.ts';
import { buildCycle } from '../state/tracking.ts';

const KEPT_PER_TABLE = 8;

type ComingStart = Pick<Start, 'date' | 'plannedAt' | 'backfill'>;

/** The one that the table starts next. */
export function nextCycleOf(state: State, table: LoadedTable): Cycle | undefined {
  return kept(table, 'next', () => {
    const [waiting] = table.record.waiting;
    if (waiting) return build(state, table, waiting, 'planned');
    const [start] = comingStarts(state, table);
    return start && build(state, table, { date: start.date, plannedAt: start.at }, 'planned');
  });
}

/** The first that is to start for the date. If none is planned, it is the one that a person could start now. */
export function comingCycleOn(state: State, table: LoadedTable, date: IsoDate, now: Instant): Cycle | undefined {
  const next = nextCycleOf(state, table);
  if (next?.head.date === date) return next;
  return kept(table, date, () => {
    const waiting = table.record.waiting.find((start) => start.date === date);
    if (waiting) return build(state, table, waiting, 'planned');
    const [start] = comingStartsOn(state, table, date);
    return build(state, table, { date, plannedAt: start?.at ?? now }, start ? 'planned' : 'unplanned');
  });
}

/** Building one costs as much as the table is large, so it is kept until the table or its starts change. */
function kept(table: LoadedTable, key: string, make: () => Cycle | undefined): Cycle | undefined {
  const coming = (table.coming ??= new Map<string, Cycle | undefined>());
  if (coming.has(key)) return coming.get(key);
  const [, oldest] = coming.keys();
  if (oldest !== undefined && coming.size >= KEPT_PER_TABLE) coming.delete(oldest);
  try {
    coming.set(key, make());
  } catch (error) {
    // A table that cannot be worked out for a date says so when its start is due. It must not stop those that wait for it.
    if (!(error instanceof Refusal)) throw error;
    coming.set(key, undefined);
  }
  return coming.get(key);
}

function build(state: State, table: LoadedTable, start: ComingStart, coming: Cycle['coming']): Cycle {
  const { date, plannedAt, backfill } = start;
  const plan = planOn(table, date);
  const almanac = almanacOrDefault(state, { plan });
  const { definition, flags, changes } = openingOf(state, table, date);
  const problem = problemOn(definition, almanac, date);
  if (problem !== undefined) throw new Refusal('conflict', problem);
  const avoided = new Set(avoidedOn(definition, almanac, date));
  const given = new Map(flags.map(({ workload, flag }) => [fold(workload), flag]));
  const workloads = definition.workloads.map(({ name, flag: written }): WorkloadRecord => {
    const set = given.get(fold(name));
    const flag = set === undefined ? written && { kind: written } : (set ?? undefined);
    const status = flag?.kind === 'delete' ? 'deleted' : avoided.has(name) ? 'avoided' : 'waiting';
    return { name, status, since: plannedAt, flag, runs: [] };
  });
  const cycle = buildCycle(
    {
      ...{ id: '', table: table.record.name, version: plan.version, date, plannedAt, backfill },
      ...{ origin: { kind: 'schedule' }, pipelining: true, openedAt: plannedAt, status: 'active' },
      ...{ calendar: almanac.calendar, changes: changes.filter(isEdit), alerts: [], workloads },
    },
    plan,
  );
  cycle.coming = coming;
  return cycle;
}
