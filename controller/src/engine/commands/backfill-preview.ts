// What an operator should know of a backfill before it starts.
import { listNames, matchesPattern } from '@estafet/shared/names';
import { plural } from '@estafet/shared/text/plural';
import type { IsoDate } from '@estafet/shared/time/types';
import type { TableDefinition, Trigger, Workload } from '../../table/definition.ts';
import type { Choice } from '../flow/backfill-dates.ts';
import { obstacleToBackfill } from '../flow/backfills.ts';
import { hasOnceStep } from '../flow/once-steps.ts';
import { commandLine } from '../messages/spelling.ts';
import { type Backfill, backfillName, isPending, type LeftOut, unendedBackfills } from '../state/backfills.ts';
import { planOn } from '../state/dated-versions.ts';
import { ensure, type LoadedTable } from '../state/lookup.ts';
import type { State } from '../state/state.ts';
import { isDated } from '../state/trigger-keys.ts';

const DATES_LISTED = 8;

export function describeDates(dates: IsoDate[]): string {
  return dates.length <= DATES_LISTED
    ? dates.join(', ')
    : `${dates.slice(0, 3).join(', ')}, and so on to ${dates.at(-1)}`;
}

/** A line for each cause for which dates are left out. */
export function describeChoice({ record }: LoadedTable, { dates, unselected, hasSeveralStarts }: Choice): string[] {
  const groups = new Map<string, { kind: LeftOut['kind']; members: IsoDate[] }>();
  for (const { date, leftOut } of dates)
    if (leftOut) ensure(groups, leftOut.text, () => ({ kind: leftOut.kind, members: [] })).members.push(date);
  const lines = [...groups].map(([text, { kind, members }]) => {
    const remedy = {
      ran: ' To run them too, add --again.',
      purged: ' To run them too, add --again.',
      skipped: ` To run one: ${commandLine('start', record.name, '--date', members[0] ?? '')}`,
      'under-way': '',
      taken: '',
      'to-come': '',
    }[kind];
    return `Left out, ${plural(members.length, 'date')} (${text}): ${describeDates(members)}.${remedy}`;
  });
  if (unselected > 0) lines.push(`The schedule has no start on the other ${plural(unselected, 'day')} of the range.`);
  if (hasSeveralStarts)
    lines.push('A date with several planned starts gets one cycle, and counts as run if any of them has.');
  return lines;
}

/** After the table's versions or calendar have changed. Each version is tried on the first date that it would run. */
export function stalledBackfillWarnings(state: State, table: LoadedTable): string[] {
  return unendedBackfills(table.record).flatMap((backfill) => {
    const dates = backfill.dates.filter(isPending).map(({ date }) => date);
    const firsts = dates.filter(
      (date, index) => index === 0 || planOn(table, date) !== planOn(table, dates[index - 1] ?? date),
    );
    return firsts.flatMap((date) => {
      const obstacle = obstacleToBackfill(state, table, backfill, date);
      return obstacle === undefined ? [] : `${backfillName(table, backfill)} will stop at ${date}: ${obstacle}.`;
    });
  });
}

export function backfillWarnings(
  { record }: LoadedTable,
  { workloads }: TableDefinition,
  backfill: Backfill,
): string[] {
  const { only = '*', force, parallel } = backfill;
  const chosen = workloads.filter(({ name }) => matchesPattern(only, name));
  const isOut = (job: string): boolean => !matchesPattern(only, job);
  const warn = (fits: (workload: Workload) => boolean, text: (names: string) => string): string[] => {
    const names = chosen.filter(fits).map(({ name }) => name);
    return names.length > 0 ? [text(listNames(names))] : [];
  };
  const waitsFor = (fits: (trigger: Trigger) => boolean) => (workload: Workload) => workload.after.flat().some(fits);
  const dates = backfill.dates.filter(isPending);
  const repeated = dates.filter(({ repeats }) => repeats !== undefined).map(({ date }) => date);
  const purged = dates.map(({ date }) => date).filter((date) => date <= (record.purgedThrough ?? ''));
  const isRepeating = repeated.length + purged.length > 0;
  return [
    ...(repeated.length > 0 ? [`Started before, and run anew: ${describeDates(repeated)}.`] : []),
    ...(purged.length > 0 ? [`May have run, as their history is no longer kept: ${describeDates(purged)}.`] : []),
    ...(chosen.length < workloads.length
      ? [
          `Only these run: ${listNames(chosen.map(({ name }) => name))}. The rest are bypassed, as if they had succeeded.`,
        ]
      : []),
    ...warn(
      (workload) => isRepeating && hasOnceStep(workload),
      (names) =>
        force
          ? `The "once" steps of ${names} are repeated.`
          : `Where a "once" step of ${names} has succeeded, only the steps after it run. Where it may have, the job is held. To repeat it, add --force.`,
    ),
    ...warn(
      ({ fetch = [], reads = [] }) =>
        fetch.some(({ job, optional }) => isOut(job) && !optional) ||
        reads.some((read) => read.table === undefined && isOut(read.job) && read.default === undefined),
      (names) => `These need a file or a value of a workload that is left out, and will fail: ${names}.`,
    ),
    ...warn(
      ({ type }) => type === 'stc',
      (names) => `These started tasks are started for each date, and run on: ${names}. Leave them out with --only.`,
    ),
    ...warn(
      ({ when }) => when?.time?.to !== undefined,
      (names) => `These run though their window has closed: ${names}.`,
    ),
    ...warn(
      waitsFor((on) => on.kind === 'file' && (on.job === undefined || !isOut(on.job)) && !isDated(on)),
      (names) =>
        `These wait for a file whose name has no date, and a backfill takes none that is new: ${names}. Use "force" on them.`,
    ),
    ...warn(
      waitsFor(
        (on) =>
          on.kind === 'command' ||
          on.kind === 'external' ||
          (on.kind === 'message' && on.job === undefined) ||
          (on.kind === 'job' && on.table !== undefined && on.match === 'same-date'),
      ),
      (names) => `On each date, these wait for an event or for another table's cycle: ${names}.`,
    ),
    ...warn(
      ({ reads = [] }) =>
        parallel > 1 && reads.some(({ table, match }) => table !== undefined && match !== 'same-date'),
      (names) => `These read values of earlier cycles, and may have to wait for them: ${names}.`,
    ),
  ];
}
