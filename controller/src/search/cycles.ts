// Which cycles `jobs` searches, and in what order. The ledgers alone decide that, so no archive is read in vain.
import { invalid } from '@estafet/shared/errors';
import { SEARCH_LIMITS } from '@estafet/shared/limits';
import { fold } from '@estafet/shared/names';
import { checkInOrder } from '@estafet/shared/time/dates';
import { toDay } from '@estafet/shared/time/days';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { sortable } from '../documents/documents.ts';
import type { LedgerEntry } from '../engine/state/site-records.ts';
import type { Cycle, State, Table } from '../engine/state/state.ts';
import { calendarDateAt } from '../time/clock.ts';
import type { JobFilter } from './jobs.ts';

interface Range {
  from?: IsoDate;
  to?: IsoDate;
}

/** A cycle's place in the list, and a workload's in the cycle. */
export interface Position {
  date: IsoDate;
  /** Orders the cycles of one date. */
  key: string;
  index: number;
}

export interface ListedCycle extends Position {
  table: string;
  entry: LedgerEntry;
}

export function cursorOf({ date, index, key }: Position): string {
  return `${date}/${index}/${key}`;
}

export function readCursor(cursor: string): Position {
  const [, date, index, key] = /^(\d{4}-\d\d-\d\d)\/(\d{1,9})\/(.+)$/.exec(cursor) ?? [];
  if (date === undefined || key === undefined) throw invalid('That cursor is not the "next" of a page of jobs.');
  return { date, index: Number(index), key };
}

function compare(a: Position, b: Position): number {
  if (a.date !== b.date) return a.date > b.date ? -1 : 1;
  return a.key === b.key ? 0 : a.key < b.key ? -1 : 1;
}

/** Where an end is not given, the range runs to today, or from the oldest date that is kept. */
export function checkRange(state: State, tables: Table[], { from, to }: Range, now: Instant): void {
  if (from === undefined && to === undefined) return;
  checkInOrder(from, to);
  const last = to ?? calendarDateAt(state.site.timezone, now);
  const first =
    from ?? tables.flatMap(({ record }) => record.ledger).reduce((a, { date }) => (date < a ? date : a), last);
  const days = toDay(last) - toDay(first) + 1;
  if (days <= SEARCH_LIMITS.rangeDays) return;
  const cause = `The range from ${first} to ${last} has ${days} days, and the limit is ${SEARCH_LIMITS.rangeDays}.`;
  throw invalid(`${cause} Give a first and a last date that are closer together.`);
}

export function purgeWarnings(tables: Table[], { from, to }: Range): string[] {
  if (from === undefined && to === undefined) return [];
  return tables.flatMap(({ record: { name, purgedThrough } }) =>
    purgedThrough !== undefined && (from ?? '') <= purgedThrough
      ? `Cycles of ${name} up to ${purgedThrough} may have been purged, and are then not listed.`
      : [],
  );
}

/** It has not ended, or one of its jobs still runs or holds a resource. */
export function isOpen({ head, pinned }: Cycle): boolean {
  return head.endedAt === undefined || pinned > 0;
}

/** From `start` on. Without a range, the open ones. */
export function cyclesFor(state: State, tables: Table[], request: Range & JobFilter, start?: Position): ListedCycle[] {
  const { from, to } = request;
  const isWanted = (entry: LedgerEntry): boolean => {
    const live = state.cycles.get(entry.id);
    if (from === undefined && to === undefined) return live !== undefined && isOpen(live);
    const isInRange = entry.date >= (from ?? entry.date) && entry.date <= (to ?? entry.date);
    return isInRange && (live !== undefined || mayMatch(entry, request));
  };
  return tables
    .flatMap(({ record: { name, ledger } }) =>
      ledger.filter(isWanted).map((entry) => {
        const { date, openedAt, id } = entry;
        const key = `${fold(name)} ${sortable(openedAt)} ${id}`;
        return { table: name, entry, date, key, index: key === start?.key ? start.index : 0 };
      }),
    )
    .filter((cycle) => !start || compare(cycle, start) >= 0)
    .sort(compare);
}

/** By the summary of a cycle that has left memory. Of that, release 1.0.0 stored only the counts. */
function mayMatch({ counts, lateWorkloads, deadline, endedAt = Infinity }: LedgerEntry, filter: JobFilter): boolean {
  if (counts && filter.statuses?.every((status) => !counts[status])) return false;
  return !filter.late || lateWorkloads !== 0 || endedAt > (deadline ?? Infinity);
}
