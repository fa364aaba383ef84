// The ids of runs are made from those of cycles. A start that could be made again after a restore gets the same id
// again, so that the agents know its runs and do not repeat them. Any other gets one that has never been used.
import { fold } from '@estafet/shared/names';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import type { State, Table } from '../state/state.ts';
import { ensure } from '../state/lookup.ts';
import { startLabel } from '../state/planned-starts.ts';
import type { TableStart } from '../state/timetable.ts';

function unused({ record }: Table, date: IsoDate, suffixOf: (attempt: number) => string): string {
  const taken = new Set(
    [...record.ledger, ...record.waiting].filter((start) => start.date === date).map(({ id }) => id),
  );
  for (let attempt = 1; ; attempt++) {
    const id = `${fold(record.name)}.${date}.${suffixOf(attempt)}`;
    if (!taken.has(id)) return id;
  }
}

const varied = (suffix: string) => (attempt: number) => (attempt === 1 ? suffix : `${suffix}-${attempt}`);

/** `nightly.2026-12-21.1400Z`. */
export function scheduledId(table: Table, start: TableStart): string {
  return unused(table, start.date, varied(startLabel(start)));
}

export function eventId(table: Table, date: IsoDate, now: Instant): string {
  return unused(table, date, varied(now.toString(36)));
}

/** For a start whose cause has a lasting name: a run that `recover` retries, or a version of a file. */
export function causedId(table: Table, date: IsoDate, cause: string): string {
  return unused(table, date, varied(digestOf(cause)));
}

/** FNV-1a: short, and the same for the same text. */
export function digestOf(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const character of text)
    hash = BigInt.asUintN(64, (hash ^ BigInt(character.codePointAt(0) ?? 0)) * 0x100000001b3n);
  return hash.toString(36);
}

/** `nightly.2026-12-21.1`. For a date that has been purged, nobody knows which numbers were taken. */
export function numberedId(
  table: Table,
  date: IsoDate,
  now: Instant,
  purgedThrough = table.record.purgedThrough ?? '',
): string {
  return date <= purgedThrough ? eventId(table, date, now) : unused(table, date, String);
}

/** By date, the cycles that agents remember runs of and the store does not have. With `date`, only that one's. */
export function lostCyclesOf({ site, systems }: State, { record }: Table, date?: IsoDate): Map<IsoDate, string[]> {
  const prefix = `${site.id}/${fold(record.name)}.${date ?? ''}`;
  const ids = new Set<string>();
  for (const { remembered } of systems.values())
    for (const runId of remembered) if (runId.startsWith(prefix)) ids.add(runId.split('/')[1] ?? '');
  const lost = new Map<IsoDate, string[]>();
  if (ids.size > 0) for (const { id } of [...record.ledger, ...record.waiting]) ids.delete(id);
  for (const id of [...ids].sort()) {
    const [, own = ''] = id.split('.');
    if (own > (record.purgedThrough ?? '')) ensure(lost, own, () => []).push(id);
  }
  return lost;
}

/** A schedule, an operator or a backfill made it. A rule's cycle is left for its event, which may be reported again. */
export function isOfPlan(id: string): boolean {
  return /\.\d+$|Z(-\d+)?$/.test(id);
}

/** Whoever starts a date that ran in the time that the store lost takes that cycle up, and does not run it anew. */
export function resumedId(state: State, table: Table, date: IsoDate, fresh: string): string {
  const lost = lostCyclesOf(state, table, date).get(date)?.filter(isOfPlan) ?? [];
  return lost.includes(fresh) ? fresh : (lost[0] ?? fresh);
}
