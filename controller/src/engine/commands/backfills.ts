import { invalid, Refusal } from '@estafet/shared/errors';
import { BACKFILL_LIMITS } from '@estafet/shared/limits';
import { isPattern, listNames, matchesPattern } from '@estafet/shared/names';
import { plural } from '@estafet/shared/text/plural';
import { checkInOrder } from '@estafet/shared/time/dates';
import { toDay } from '@estafet/shared/time/days';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { checkValues } from '../../table/given-values.ts';
import { businessDate } from '../../time/clock.ts';
import { chooseDates } from '../flow/backfill-dates.ts';
import { obstacleToBackfill } from '../flow/backfills.ts';
import { lostCyclesOf } from '../flow/cycle-ids.ts';
import { commandLine } from '../messages/spelling.ts';
import {
  type Backfill,
  backfillName,
  backfillNumbered,
  cyclesUnderWay,
  isPending,
  unendedBackfills,
} from '../state/backfills.ts';
import { planOn } from '../state/dated-versions.ts';
import type { Facts } from '../state/facts.ts';
import type { LoadedTable } from '../state/lookup.ts';
import { almanacOrDefault } from '../state/planned-starts.ts';
import type { State } from '../state/state.ts';
import { conflict, findTable, noSuch } from './address.ts';
import { backfillWarnings, describeChoice, describeDates } from './backfill-preview.ts';
import type { Answer, CommandDefinitions, Context } from './command.ts';
import { describeResumed, hindrances } from './cycles.ts';

interface Request extends Pick<Backfill, 'from' | 'to' | 'again' | 'force' | 'only' | 'values' | 'reason'> {
  table: string;
  parallel?: number;
  /** As for `start`. */
  strictSet?: boolean;
}

function* startBackfill({ state, by, now }: Context, request: Request): Facts<Answer> {
  const { from, to, parallel = 1, again, force, only, values, reason } = request;
  const table = findTable(state, request.table);
  const { name, lastBackfill = 0, purgedThrough } = table.record;
  checkRange(state, table, request, now);
  const definition = planOn(table, to).table;
  const names = definition.workloads.map((workload) => workload.name);
  if (only !== undefined && !names.some((each) => matchesPattern(only, each)))
    throw noSuch(`workload of ${name} ${isPattern(only) ? 'matching' : 'named'}`, only, names);
  checkValues(definition, values ?? {}, request.strictSet ?? false);
  if (unendedBackfills(table.record).length >= BACKFILL_LIMITS.perTable)
    throw conflict(
      `${name} has ${BACKFILL_LIMITS.perTable} backfills under way, which is the limit. Cancel one first.`,
    );

  const choice = chooseDates(state, table, request, now);
  const { dates } = choice;
  const [first] = dates.filter(isPending);
  if (dates.length === 0) {
    const remedy = commandLine('start', name, '--date', from);
    throw conflict(`The schedule of ${name} selects no date from ${from} to ${to}. To run one all the same: ${remedy}`);
  }
  if (!first) {
    const summary = [`${name} has nothing to backfill from ${from} to ${to}.`, ...describeChoice(table, choice)];
    // Success would say that those dates have run.
    if (dates.some(({ leftOut }) => leftOut?.kind === 'purged')) throw conflict(summary.join('\n'));
    return { summary: summary.join('\n'), table: name };
  }
  const obstacle = obstacleToBackfill(state, table, request, first.date);
  if (obstacle !== undefined) throw conflict(`${name} cannot be backfilled: ${obstacle}.`);

  const number = lastBackfill + 1;
  const asked = { from, to, parallel, again, force, only, values, by, reason };
  const backfill = { number, ...asked, startedAt: now, dates, purgedThrough };
  const running = dates.filter(isPending).map(({ date }) => date);
  const lead = `${backfillName(table, backfill)} runs ${plural(running.length, 'date')}, ${parallel} at a time`;
  const summary = [`${lead}: ${describeDates(running)}.`, ...describeChoice(table, choice)].join('\n');
  const warnings = [...backfillWarnings(table, definition, backfill), ...hindrances(state)];
  const lost = lostCyclesOf(state, table);
  const resumed = running.filter((date) => lost.has(date));
  if (resumed.length > 0) warnings.push(describeResumed(resumed));
  yield { type: 'backfill-started', table: name, backfill };
  return { summary, table: name, warnings };
}

function checkRange(
  state: State,
  table: LoadedTable,
  { from, to }: { from: IsoDate; to: IsoDate },
  now: Instant,
): void {
  checkInOrder(from, to);
  const days = toDay(to) - toDay(from) + 1;
  if (days > BACKFILL_LIMITS.days)
    throw invalid(`The range has ${days} days, and the limit for one backfill is ${BACKFILL_LIMITS.days}. Divide it.`);
  const today = businessDate(almanacOrDefault(state, table), now);
  if (to > today)
    throw invalid(
      `${to} is in the future: for ${table.record.name} it is ${today}. A backfill runs only dates that have come.`,
    );
}

function* cancelBackfill({ state, by, now }: Context, command: { table: string; number?: number }): Facts<Answer> {
  const table = findTable(state, command.table);
  const { name } = table.record;
  const backfill = findUnended(table, command.number);
  const dropped = backfill.dates.filter(isPending).map(({ date }) => date);
  const underWay = cyclesUnderWay(state, backfill).map(({ head }) => head.date);
  yield { type: 'backfill-ended', table: name, number: backfill.number, cancelledBy: by, at: now };
  const rest =
    dropped.length > 0 ? ` It will not run ${plural(dropped.length, 'date')}: ${describeDates(dropped)}.` : '';
  const warnings = underWay.slice(0, 1).map((date) => {
    const remedy = commandLine('refresh', name, '--date', date);
    return `The cycles that have started go on: ${listNames(underWay)}. To close one: ${remedy}`;
  });
  return { summary: `${backfillName(table, backfill)} is cancelled.${rest}`, table: name, warnings };
}

function findUnended(table: LoadedTable, number: number | undefined): Backfill {
  const { name } = table.record;
  const list = `To list them: ${commandLine('backfill', 'list', name)}`;
  if (number !== undefined) {
    const backfill = backfillNumbered(table.record, number);
    if (!backfill) throw new Refusal('not-found', `${name} has no backfill ${number}. ${list}`);
    if (backfill.endedAt === undefined) return backfill;
    throw conflict(
      `${backfillName(table, backfill)} has ${backfill.cancelledBy ? 'been cancelled' : 'ended'} already.`,
    );
  }
  const [only, ...others] = unendedBackfills(table.record);
  if (!only) throw conflict(`${name} has no backfill under way.`);
  if (others.length === 0) return only;
  throw conflict(`${name} has ${others.length + 1} backfills under way. Give the number of one. ${list}`);
}

export const BACKFILL_COMMANDS = {
  startBackfill: { run: startBackfill },
  cancelBackfill: { run: cancelBackfill, changesComingDates: true },
} satisfies CommandDefinitions;
