// The ids of runs are made from those of cycles. A start that could be made again after a restore gets the same id
// again, so that the agents know its runs and do not repeat them. Any other gets one that has never been used.
import { fold } from '@estafet/shared/names';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import type { Table } from '../state/state.ts';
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
export function numberedId(table: Table, date: IsoDate, now: Instant): string {
  return date <= (table.record.purgedThrough ?? '') ? eventId(table, date, now) : unused(table, date, String);
}
