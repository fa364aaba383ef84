import { invalid } from '@estafet/shared/errors';
import { formatInstant } from '../time/clock.ts';
import { checkInOrder } from '@estafet/shared/time/dates';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { findTableOrPast } from '../engine/commands/address.ts';
import type { LedgerEntry } from '../engine/state/site-records.ts';
import type { State, Table } from '../engine/state/state.ts';
import type { RequestOf } from '../contract/client.ts';
import type { HistoryStatus } from '../contract/display.ts';
import type { HistoryEntry } from '../contract/shapes/cycles.ts';
import { pastCycleView } from './cycle.ts';

interface Line {
  /** Sorts as time does, and is the cursor of the page that ends here. */
  key: string;
  date: IsoDate;
  show: () => HistoryEntry | Promise<HistoryEntry>;
}

const keyOf = (at: Instant, order: number, name: string): string =>
  `${String(at).padStart(15, '0')}.${String(order).padStart(6, '0')}.${name}`;

type WithSummary = (entry: LedgerEntry) => Promise<LedgerEntry>;

export async function historyOf(
  state: State,
  now: Instant,
  { table, status, from, to, limit, cursor }: RequestOf<'history'>,
  withSummary: WithSummary,
): Promise<{ items: HistoryEntry[]; next: string | null }> {
  if (cursor !== undefined && !/^\d{15}\./.test(cursor))
    throw invalid('That cursor is not the "next" of a page of history.');
  checkInOrder(from, to);
  const tables = table === undefined ? [...state.tables.values()] : [findTableOrPast(state, table)];
  const lines = tables
    .flatMap((each) => linesOf(state, each, now, withSummary))
    .filter(({ key, date }) => (cursor === undefined || key < cursor) && date >= (from ?? date) && date <= (to ?? date))
    .sort((a, b) => (a.key < b.key ? 1 : -1));
  const items: HistoryEntry[] = [];
  let lastKey: string | null = null;
  for (const { key, show } of lines) {
    const entry = await show();
    if (status !== undefined && !hasStatus(entry, status)) continue;
    if (items.length === limit) return { items, next: lastKey };
    items.push(entry);
    lastKey = key;
  }
  return { items, next: null };
}

function hasStatus(entry: HistoryEntry, status: HistoryStatus): boolean {
  if (entry.kind === 'miss') return status === 'missed';
  if (status === 'late') return entry.late || entry.lateWorkloads > 0;
  return status === 'mended' ? entry.mended > 0 : entry.status === status;
}

function linesOf(state: State, table: Table, now: Instant, withSummary: WithSummary): Line[] {
  const { name, ledger, misses } = table.record;
  const timezone = table.plan?.table.timezone ?? state.site.timezone;
  return [
    ...ledger.map((entry, order): Line => ({
      key: keyOf(entry.openedAt, order, entry.id),
      date: entry.date,
      show: async () => ({ kind: 'cycle', ...pastCycleView(state, table, await withSummary(entry), now) }),
    })),
    ...misses.map(({ plannedAt, omission = null, ...miss }, order): Line => ({
      key: keyOf(plannedAt, order, name),
      date: miss.date,
      show: () => ({ kind: 'miss', table: name, ...miss, omission, plannedAt: formatInstant(plannedAt, timezone) }),
    })),
  ];
}
