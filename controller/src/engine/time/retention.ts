// Forgets what is old, in such a way that no work comes to look undone: see `purgedThrough`.
import { BACKFILL_LIMITS, ENGINE_LIMITS } from '@estafet/shared/limits';
import { calendarDateAt } from '../../time/clock.ts';
import { addDays } from '@estafet/shared/time/dates';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { unendedBackfills } from '../state/backfills.ts';
import { isBackfill } from '../state/cycle-records.ts';
import type { Facts } from '../state/facts.ts';
import type { LedgerEntry, TableRecord } from '../state/site-records.ts';
import type { State, Table } from '../state/state.ts';
import { tidyDateChanges } from '../flow/date-changes.ts';

export function* purge(state: State, before: Instant, now: Instant): Facts {
  // In some table's zone, or before its day start, it may still be yesterday.
  const current = addDays(calendarDateAt(state.site.timezone, now), -1);
  for (const table of state.tables.values()) {
    yield* tidyDateChanges(state, table, { before, current }, now);
    yield* purgeCycles(state, table, before, current);
    yield* purgeStartChanges(table, before);
  }

  const openDates = new Set([...state.cycles.values()].map(({ head }) => head.date));
  for (const { name, date, at } of [...state.conditions.values()]) {
    if (at < before && date < current && !openDates.has(date)) yield { type: 'condition-cleared', name, date };
  }
  for (const [listener, files] of [...state.files]) {
    state.agenda.fileListeners.add(listener);
    for (const { path, goneAt = Infinity } of [...files.values()]) {
      if (goneAt < before) yield { type: 'file-forgotten', listener, path };
    }
  }
}

/** They outlast their effect, so that a clock that is set back finds them. */
function* purgeStartChanges({ record }: Table, before: Instant): Facts {
  const through = addDays(calendarDateAt('UTC', before), -ENGINE_LIMITS.movedDays - 2);
  for (const date of new Set(record.startChanges?.map((change) => change.date))) {
    if (date < through) yield { type: 'starts-changed', table: record.name, date, changes: [] };
  }
}

function* purgeCycles(state: State, { record }: Table, before: Instant, current: IsoDate): Facts {
  const inUse = new Set(unendedBackfills(record).flatMap(({ dates }) => dates.map(({ date }) => date)));
  const oldAmong = (past: LedgerEntry[]): LedgerEntry[] =>
    past.filter(
      ({ id, date, endedAt = Infinity }, index) =>
        (endedAt < before || index < past.length - ENGINE_LIMITS.cyclesPerTable) &&
        !state.cycles.has(id) &&
        !inUse.has(date),
    );
  // Backfills are counted apart, so that they push no regular cycle out. The newest of those stays, for the triggers
  // on a table's previous or latest one.
  const past = record.ledger.filter(({ date }) => date < current);
  const old = [
    ...oldAmong(past.filter((entry) => !isBackfill(entry)).slice(0, -1)),
    ...oldAmong(past.filter(isBackfill)),
  ];
  yield* forgetBackfills(record, new Set(old.map(({ id }) => id)), before);
  if (old.length === 0) return;
  const through = old.reduce((latest, { date }) => (date > latest ? date : latest), record.purgedThrough ?? '');
  yield { type: 'cycles-purged', table: record.name, cycles: old.map(({ id }) => id), through };
}

/** One that has ended goes with the first of its cycles, as it could no longer say how that date went. */
function* forgetBackfills({ name, backfills = [] }: TableRecord, purged: Set<string>, before: Instant): Facts {
  const ended = backfills.filter(({ endedAt }) => endedAt !== undefined);
  for (const [index, { number, dates, endedAt = Infinity }] of ended.entries()) {
    const isOld = endedAt < before || index < ended.length - BACKFILL_LIMITS.kept;
    if (isOld || dates.some(({ cycle = '' }) => purged.has(cycle)))
      yield { type: 'backfill-forgotten', table: name, number };
  }
}
