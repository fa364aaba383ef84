// What to tell somebody who has asked for the cycle of a date that has none yet.
import { plural } from '@estafet/shared/text/plural';
import type { IsoDate } from '@estafet/shared/time/types';
import { listChanges } from '../messages/changes.ts';
import { commandLine } from '../messages/spelling.ts';
import { startTime } from '../messages/start-words.ts';
import { backfillName, isPending, unendedBackfills } from '../state/backfills.ts';
import { changesOn } from '../state/changes.ts';
import { planOn } from '../state/dated-versions.ts';
import type { LoadedTable } from '../state/lookup.ts';
import { comingStartsOn, plannedStartsOn, unlessRefused } from '../state/planned-starts.ts';
import type { State } from '../state/state.ts';

/** Undefined if nothing is planned or changed for the date. */
export function describeUnopened(state: State, table: LoadedTable, date: IsoDate): string | undefined {
  const { name } = table.record;
  const changes = changesOn(table.record, date);
  const list = commandLine('changes', name, '--date', date);
  const sentences = [
    describeStart(state, table, date),
    changes.length > 0 ? `Changed for that date: ${listChanges(changes)}. To see by whom and why: ${list}` : undefined,
  ].filter((sentence) => sentence !== undefined);
  return sentences.length === 0 ? undefined : sentences.join('\n');
}

function describeStart(state: State, table: LoadedTable, date: IsoDate): string | undefined {
  const { name, scheduledThrough } = table.record;
  const [next, ...later] = unlessRefused(() => comingStartsOn(state, table, date), []);
  if (next) {
    const time = startTime(next, planOn(table, date).table.timezone);
    const more = later.length > 0 ? `, and ${plural(later.length, 'more time')}` : '';
    return `It will start at ${time}${more}. To see how it should go: ${commandLine('simulate', name, '--date', date)}`;
  }
  const backfill = unendedBackfills(table.record).find(({ dates }) =>
    dates.some((each) => each.date === date && isPending(each)),
  );
  if (backfill)
    return `${backfillName(table, backfill)} is still to run it. To see how far that is: ${commandLine('backfill', 'list', name)}`;
  const { omission, at = -Infinity } = unlessRefused(() => plannedStartsOn(state, table, date), []).at(-1) ?? {};
  if (!omission || at <= scheduledThrough) return undefined;
  const cause = omission.kind === 'skipped' ? 'Its start is skipped' : 'The table is suspended';
  return `${cause}. To see by whom and why: ${commandLine('plan', 'list', name)}`;
}
