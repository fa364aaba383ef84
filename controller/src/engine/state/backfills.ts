// What is remembered of a backfill, and how it stands. The records are stored, so a change to them needs a migration.
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import type { TableRecord } from './site-records.ts';
import type { Cycle, State, Table } from './state.ts';

/** Why a backfill makes no cycle for a date that it could have been expected to. */
export interface LeftOut {
  kind: 'ran' | 'purged' | 'under-way' | 'taken' | 'skipped' | 'to-come';
  /** For people. It follows the date. */
  text: string;
}

export interface BackfillDate {
  date: IsoDate;
  /** The date's first planned start, whose time of day its jobs are given. */
  plannedAt?: Instant;
  /** The date's newest cycle when the backfill was asked for. `again` repeats that one, and no later one. */
  repeats?: string;
  cycle?: string;
  leftOut?: LeftOut;
}

export interface Backfill {
  /** Within its table. */
  number: number;
  from: IsoDate;
  to: IsoDate;
  parallel: number;
  again?: boolean;
  /** It repeats `once` steps too. */
  force?: boolean;
  only?: string;
  values?: Record<string, string>;
  by: string;
  reason?: string;
  startedAt: Instant;
  /** Oldest first. They are settled at its start, so that it does what its preview showed. */
  dates: BackfillDate[];
  /** The table's, at its start. Its own dates are not purged while it lasts, whatever later ones are. */
  purgedThrough?: IsoDate;
  /** Why its next date cannot be opened. */
  obstacle?: string;
  cancelledBy?: string;
  /** When it was cancelled, or its last cycle ended. It opens no cycle after that. */
  endedAt?: Instant;
}

export type BackfillFact = { table: string } & (
  | { type: 'backfill-started'; backfill: Backfill }
  | { type: 'backfill-date-left-out'; number: number; date: IsoDate; leftOut: LeftOut }
  | { type: 'backfill-blocked'; number: number; obstacle: string | null }
  | { type: 'backfill-ended'; number: number; cancelledBy?: string; at: Instant }
  | { type: 'backfill-forgotten'; number: number }
);

export function unendedBackfills({ backfills = [] }: TableRecord): Backfill[] {
  return backfills.filter(({ endedAt }) => endedAt === undefined);
}

export function backfillNumbered({ backfills }: TableRecord, number: number | undefined): Backfill | undefined {
  return backfills?.find((each) => each.number === number);
}

export function isPending({ cycle, leftOut }: BackfillDate): boolean {
  return cycle === undefined && leftOut === undefined;
}

/** The one that is still to run that date. */
export function backfillAwaiting(record: TableRecord, date: IsoDate): Backfill | undefined {
  return unendedBackfills(record).find(({ dates }) => dates.some((each) => each.date === date && isPending(each)));
}

/** Those that count against `parallel`. A stuck one does, and so does a closed one until its jobs have ended. */
export function cyclesUnderWay(state: State, { dates }: Backfill): Cycle[] {
  return dates
    .flatMap(({ cycle }) => (cycle === undefined ? [] : (state.cycles.get(cycle) ?? [])))
    .filter(({ head, running, unsettled }) =>
      head.closed === undefined ? unsettled > 0 || head.endedAt === undefined : running > 0,
    );
}

export function backfillName({ record }: Table, { number }: Pick<Backfill, 'number'>): string {
  return `Backfill ${number} of ${record.name}`;
}
