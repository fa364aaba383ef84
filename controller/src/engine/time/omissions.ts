// A start that is skipped or suspended goes on record when its time comes, as a miss does. It raises no alert.
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { MESSAGE, post } from '../messages/post.ts';
import { clockTime } from '../messages/spelling.ts';
import { describeOmission } from '../messages/start-words.ts';
import { continues } from '../state/apply-table.ts';
import type { Facts } from '../state/facts.ts';
import type { LoadedTable } from '../state/lookup.ts';
import type { Miss, TableRecord } from '../state/site-records.ts';
import type { State } from '../state/state.ts';
import type { TableStart } from '../state/timetable.ts';

/** Those in a row with one date and cause share a record, and the console is told of the first. */
export function* recordOmissions(state: State, table: LoadedTable, due: TableStart[], now: Instant): Facts {
  const { record, plan } = table;
  const runs: { miss: Miss; isApart?: boolean }[] = [];
  let isAfterWanted = false;
  for (const { date, at, omission } of due) {
    if (!omission) {
      isAfterWanted = true;
      continue;
    }
    const { kind, by } = omission;
    const miss = { date, plannedAt: at, count: 1, reason: describeOmission(omission), omission: { kind, by } };
    const last = runs.at(-1)?.miss;
    const isApart = isAfterWanted || (!last && hasStartedSinceLastMiss(record));
    if (last && !isApart && continues(last, miss)) last.count++;
    else runs.push({ miss, isApart: isApart || undefined });
    isAfterWanted = false;
  }
  for (const [index, { miss, isApart }] of runs.entries()) {
    const last = record.misses.at(-1);
    yield { type: 'start-missed', table: record.name, miss, isApart };
    if (index > 0 || (last && !isApart && continues(last, miss))) continue;
    const time = clockTime(miss.plannedAt, plan.table.timezone, now);
    const text = `${record.name} does not start for ${miss.date} at ${time}: ${miss.reason}.`;
    yield* post(state, MESSAGE.startOmitted, text, { table: record.name }, now);
  }
}

function hasStartedSinceLastMiss({ misses, ledger, waiting }: TableRecord): boolean {
  const last = misses.at(-1);
  if (!last?.omission) return false;
  const isSince = (date: IsoDate, kind: string, at: Instant): boolean =>
    date === last.date && kind === 'schedule' && at > last.plannedAt;
  return (
    ledger.some(({ date, origin, openedAt }) => isSince(date, origin, openedAt)) ||
    waiting.some(({ date, origin, plannedAt }) => isSince(date, origin.kind, plannedAt))
  );
}
