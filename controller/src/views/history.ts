import { Refusal } from '@estafet/shared/errors';
import { formatInstant } from '@estafet/shared/time/clock';
import type { Instant } from '@estafet/shared/time/types';
import { findTableOrPast } from '../engine/commands/address.ts';
import type { State, Table } from '../engine/state/state.ts';
import type { HistoryEntry } from '../operations/shapes/cycles.ts';
import { pastCycleView } from './cycle.ts';

interface Line {
  /** Sorts as time does, and is the cursor of the page that ends here. */
  key: string;
  show: () => HistoryEntry;
}

const keyOf = (at: Instant, order: number, name: string): string =>
  `${String(at).padStart(15, '0')}.${String(order).padStart(6, '0')}.${name}`;

export function historyOf(
  state: State,
  now: Instant,
  { table, limit, cursor }: { table?: string; limit: number; cursor?: string },
): { items: HistoryEntry[]; next: string | null } {
  if (cursor !== undefined && !/^\d{15}\./.test(cursor))
    throw new Refusal('invalid', 'That cursor is not the "next" of a page of history.');
  const tables = table === undefined ? [...state.tables.values()] : [findTableOrPast(state, table)];
  const lines = tables
    .flatMap((each) => linesOf(state, each, now))
    .filter(({ key }) => cursor === undefined || key < cursor)
    .sort((a, b) => (a.key < b.key ? 1 : -1));
  return {
    items: lines.slice(0, limit).map(({ show }) => show()),
    next: lines.length > limit ? (lines[limit - 1]?.key ?? null) : null,
  };
}

function linesOf(state: State, table: Table, now: Instant): Line[] {
  const { name, ledger, misses } = table.record;
  const timezone = table.plan?.table.timezone ?? state.site.timezone;
  return [
    ...ledger.map((entry, order): Line => ({
      key: keyOf(entry.openedAt, order, entry.id),
      show: () => ({ kind: 'cycle', ...pastCycleView(state, table, entry, now) }),
    })),
    ...misses.map(({ plannedAt, ...miss }, order): Line => ({
      key: keyOf(plannedAt, order, name),
      show: () => ({ kind: 'miss', table: name, ...miss, plannedAt: formatInstant(plannedAt, timezone) }),
    })),
  ];
}
