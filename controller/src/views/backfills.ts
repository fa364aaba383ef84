import { listNames } from '@estafet/shared/names';
import { plural } from '@estafet/shared/text/plural';
import type { BackfillSummary, BackfillView } from '../contract/shapes/backfills.ts';
import { findTableOrPast } from '../engine/commands/address.ts';
import { type Backfill, cyclesUnderWay, isPending, unendedBackfills } from '../engine/state/backfills.ts';
import type { State, Table } from '../engine/state/state.ts';
import { formatInstant } from '../time/clock.ts';
import { timeIn } from './times.ts';

export function backfillViews(state: State, table: string | undefined): BackfillView[] {
  return (table === undefined ? [...state.tables.values()] : [findTableOrPast(state, table)])
    .flatMap((each) => (each.record.backfills ?? []).map((backfill) => ({ table: each, backfill })))
    .sort((a, b) => b.backfill.startedAt - a.backfill.startedAt || b.backfill.number - a.backfill.number)
    .map(({ table, backfill }) => backfillView(state, table, backfill));
}

export function unendedBackfillViews(state: State): BackfillSummary[] {
  return [...state.tables.values()].flatMap((table) =>
    unendedBackfills(table.record).map((backfill) => {
      const { dates, ...summary } = backfillView(state, table, backfill);
      return summary;
    }),
  );
}

/** Why it cannot go on without a person, if it cannot. */
export function standstillOf(state: State, backfill: Backfill): string | undefined {
  if (backfill.endedAt !== undefined) return undefined;
  const waiting = backfill.dates.filter(isPending);
  if (backfill.obstacle !== undefined) return `${waiting[0]?.date} cannot be started: ${backfill.obstacle}`;
  const cycles = cyclesUnderWay(state, backfill).map(({ head }) => head);
  const isStill = cycles.length > 0 && cycles.every(({ status }) => status === 'stuck' || status === 'halted');
  if (!isStill || (waiting.length > 0 && cycles.length < backfill.parallel)) return undefined;
  const causes = listNames(
    cycles.map(({ date, status }) => `${date} is ${status}`),
    3,
  );
  return waiting.length > 0 ? `${causes}, with ${plural(waiting.length, 'date')} still to start` : causes;
}

function backfillView(state: State, { record, plan }: Table, backfill: Backfill): BackfillView {
  const { number, from, to, parallel, by, endedAt, cancelledBy } = backfill;
  const timezone = plan?.table.timezone ?? state.site.timezone;
  const entries = new Map(record.ledger.filter((entry) => entry.backfill === number).map((each) => [each.id, each]));
  const dates = backfill.dates.map(({ date, cycle, leftOut }): BackfillView['dates'][number] => {
    const entry = entries.get(cycle ?? '');
    const unstarted = leftOut ? 'left-out' : endedAt === undefined ? 'waiting' : 'cancelled';
    const head = state.cycles.get(cycle ?? '')?.head;
    const reason = head ? (head.closed ?? head.halted) : (entry?.reason ?? leftOut?.text);
    return { date, status: entry?.status ?? unstarted, cycle: cycle ?? null, reason: reason ?? null };
  });
  const counts: BackfillView['counts'] = {};
  for (const { status } of dates) counts[status] = (counts[status] ?? 0) + 1;
  const standstill = standstillOf(state, backfill);
  const pause = endedAt === undefined && counts.waiting ? state.site.submissionOff : undefined;
  const isWhole = dates.every(({ status }) => status === 'complete' || status === 'left-out');
  const outcome = cancelledBy !== undefined ? 'cancelled' : isWhole ? 'complete' : 'incomplete';
  return {
    ...{ table: record.name, number, status: endedAt !== undefined ? outcome : standstill ? 'stuck' : 'active' },
    ...{ from, to, parallel, again: backfill.again ?? false, force: backfill.force ?? false },
    ...{ only: backfill.only ?? null, by, reason: backfill.reason ?? null },
    startedAt: formatInstant(backfill.startedAt, timezone),
    endedAt: timeIn(timezone, endedAt),
    cancelledBy: cancelledBy ?? null,
    obstacle: standstill ?? pause ?? null,
    counts,
    dates,
  };
}
