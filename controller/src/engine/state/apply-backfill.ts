import { type BackfillFact, backfillNumbered } from './backfills.ts';
import type { CycleHead } from './cycle-records.ts';
import { required, tableOf } from './lookup.ts';
import type { State, Table } from './state.ts';

export function applyToBackfill(state: State, fact: BackfillFact): void {
  const table = tableOf(state, fact.table);
  const { record } = table;
  if (fact.type === 'backfill-started') {
    (record.backfills ??= []).push(fact.backfill);
    record.lastBackfill = fact.backfill.number;
    return void state.agenda.tables.add(table);
  }
  const backfill = required(backfillNumbered(record, fact.number), `backfill ${fact.number} of ${fact.table}`);
  switch (fact.type) {
    case 'backfill-date-left-out':
      required(
        backfill.dates.find(({ date }) => date === fact.date),
        `date ${fact.date} in that backfill`,
      ).leftOut = fact.leftOut;
      return;
    case 'backfill-blocked':
      backfill.obstacle = fact.obstacle ?? undefined;
      return;
    case 'backfill-ended':
      return void Object.assign(backfill, { endedAt: fact.at, cancelledBy: fact.cancelledBy, obstacle: undefined });
    case 'backfill-forgotten':
      record.backfills = record.backfills?.filter((each) => each !== backfill);
      return;
  }
}

/** The fact that opens a date's cycle also takes the date off its backfill, so no crash can come between the two. */
export function noteBackfillCycle({ record }: Table, { id, date, origin, backfill }: CycleHead): void {
  const own = backfillNumbered(record, backfill)?.dates.find((each) => each.date === date);
  if (own && (origin.kind === 'backfill' || (origin.kind === 'exception' && own.cycle === origin.cycle)))
    own.cycle = id;
}
