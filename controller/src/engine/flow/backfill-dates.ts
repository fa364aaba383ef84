// Which dates a backfill runs. Each is judged when the backfill is asked for, and again when its turn comes.
import { addDays } from '@estafet/shared/time/dates';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { calendarDateAt } from '../../time/clock.ts';
import { type Backfill, type BackfillDate, isPending, type LeftOut, unendedBackfills } from '../state/backfills.ts';
import { planOn } from '../state/dated-versions.ts';
import { ensure, type LoadedTable } from '../state/lookup.ts';
import { plannedStartsOn } from '../state/planned-starts.ts';
import type { LedgerEntry } from '../state/site-records.ts';
import type { Cycle, State } from '../state/state.ts';
import type { TableStart } from '../state/timetable.ts';

export interface Choice {
  dates: BackfillDate[];
  /** How many dates of the range have no planned start. */
  unselected: number;
  /** Some date has more than one planned start. */
  hasSeveralStarts: boolean;
}

const RAN: LeftOut = { kind: 'ran', text: 'run already' };
const UNDER_WAY: LeftOut = { kind: 'under-way', text: 'another cycle or start is under way' };

export function chooseDates(
  state: State,
  table: LoadedTable,
  { from, to, again = false }: Pick<Backfill, 'from' | 'to' | 'again'>,
  now: Instant,
): Choice {
  const choice: Choice = { dates: [], unselected: 0, hasSeveralStarts: false };
  const { ledger, purgedThrough = '' } = table.record;
  const entries = new Map<IsoDate, LedgerEntry[]>();
  for (const entry of ledger) ensure(entries, entry.date, () => []).push(entry);
  const taken = takenDates(table);
  const recent = addDays(calendarDateAt('UTC', now), -RECENT_DAYS);

  for (let date = from; date <= to; date = addDays(date, 1)) {
    const starts = startsToJudgeBy(state, table, date, date >= recent);
    if (starts.length === 0 && planOn(table, date).table.schedule.length > 0) {
      choice.unselected++;
      continue;
    }
    const own = entries.get(date) ?? [];
    const mayHaveRun = own.length === 0 && date <= purgedThrough && !again;
    const leftOut =
      taken.get(date) ??
      objectionOfSchedule(starts, own.length > 0, now) ??
      objectionOfHistory(state, table, date, own, again) ??
      (mayHaveRun ? { kind: 'purged', text: 'may have run, as their history is no longer kept' } : undefined);
    const made = starts.filter((start) => !isSkipped(start));
    choice.hasSeveralStarts ||= made.length > 1;
    choice.dates.push(leftOut ? { date, leftOut } : { date, plannedAt: made[0]?.at, repeats: own.at(-1)?.id });
  }
  return choice;
}

/** No start of an older date is still to come, whatever its zone and the start of its day. */
const RECENT_DAYS = 4;

/** Of a table that starts every minute, two say as much of an old date as all of them. */
function startsToJudgeBy(state: State, table: LoadedTable, date: IsoDate, isRecent: boolean): TableStart[] {
  const first = plannedStartsOn(state, table, date, 2);
  return isRecent || first.some(isSkipped) ? plannedStartsOn(state, table, date) : first;
}

function isSkipped({ omission }: TableStart): boolean {
  return omission?.kind === 'skipped';
}

function takenDates({ record }: LoadedTable): Map<IsoDate, LeftOut> {
  return new Map(
    unendedBackfills(record).flatMap(({ number, dates }) => {
      const leftOut: LeftOut = { kind: 'taken', text: `still to be run by backfill ${number}` };
      return dates.filter(isPending).map(({ date }) => [date, leftOut] as const);
    }),
  );
}

/** A start that was missed, or fell in a suspension, is what a backfill is for. One that a person skipped is not. */
function objectionOfSchedule(starts: TableStart[], wasStarted: boolean, now: Instant): LeftOut | undefined {
  if (starts.some((start) => start.at > now && !isSkipped(start)))
    return { kind: 'to-come', text: 'a planned start is still to come' };
  const isCalledOff = starts.length > 0 && starts.every(isSkipped) && !wasStarted;
  return isCalledOff ? { kind: 'skipped', text: 'skipped in the plan' } : undefined;
}

/** As for `start`, a cycle that was closed has given its date back. */
function objectionOfHistory(
  state: State,
  { record }: LoadedTable,
  date: IsoDate,
  entries: LedgerEntry[],
  again: boolean,
): LeftOut | undefined {
  const cycles = entries.flatMap(({ id }) => state.cycles.get(id) ?? []);
  if (record.waiting.some((start) => start.date === date) || cycles.some(mayBeAtWork)) return UNDER_WAY;
  const standing = entries.filter(({ closed }) => !closed);
  if (again || standing.length === 0) return undefined;
  return standing.some(({ endedAt }) => endedAt !== undefined)
    ? RAN
    : { kind: 'ran', text: 'started already, and stuck or halted' };
}

function mayBeAtWork({ head, running, works }: Cycle): boolean {
  if (running > 0) return true;
  if (head.closed !== undefined || head.endedAt !== undefined) return false;
  return head.status === 'active' || works.some(({ record }) => record.status === 'unknown');
}

/** Somebody may have started the date since the backfill was asked for, and `again` did not mean that cycle. */
export function objectionAtTurn(
  state: State,
  table: LoadedTable,
  { again = false }: Backfill,
  { date, repeats }: BackfillDate,
): LeftOut | undefined {
  const entries = table.record.ledger.filter((entry) => entry.date === date);
  const since = entries.slice(entries.findIndex(({ id }) => id === repeats) + 1);
  if (since.some(({ closed }) => !closed)) return { kind: 'under-way', text: 'started by something else meanwhile' };
  return objectionOfHistory(state, table, date, entries, again);
}
