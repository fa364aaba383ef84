// Skips, adds and moves one planned start, and undoes that. Each concerns only times that are still to come, so none
// can make the past due again.
import { invalid } from '@estafet/shared/errors';
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { plural } from '@estafet/shared/text/plural';
import { toDay } from '@estafet/shared/time/days';
import type { Instant } from '@estafet/shared/time/types';
import { missingAtStart } from '../../table/variables.ts';
import { calendarDateAt } from '../../time/clock.ts';
import { nextStart } from '../../time/schedule.ts';
import { instantTyped, sameTimeOn } from '../../time/typed-start.ts';
import { momentOn } from '../../time/typed-time.ts';
import { obstacleOfDate } from '../flow/cycles.ts';
import { commandLine } from '../messages/spelling.ts';
import { describeStartChange, describeOmission, listStartTimes } from '../messages/start-words.ts';
import { planOn } from '../state/dated-versions.ts';
import type { Facts } from '../state/facts.ts';
import { comingStartsOn } from '../state/planned-starts.ts';
import type { Decided, StartChange } from '../state/start-records.ts';
import { scheduledOn, standsIn, type TableStart, versionOn } from '../state/timetable.ts';
import { addChange, concerns, pendingChanges, replaceChange } from '../time/pending-changes.ts';
import { conflict } from './address.ts';
import type { Answer, CommandDefinitions, Context } from './command.ts';
import {
  checkHasStarts,
  checkNotUsed,
  checkToCome,
  findDate,
  findStart,
  type PlannedDate,
  type StartAddress,
} from './start-address.ts';
import { moveWarnings, suspendedWarnings, waiterWarnings } from './start-warnings.ts';

type Request = StartAddress & { reason?: string };

function decided({ by, now }: Context, { date, reason }: Request): Decided & Pick<StartChange, 'date'> {
  return { date, by, madeAt: now, reason };
}

function answerOn({ table, name }: PlannedDate, summary: string, warnings: string[]): Answer {
  return { summary, table: name, warnings: [...warnings, ...suspendedWarnings(table)] };
}

function* skipStart(context: Context, request: Request & { all?: boolean }): Facts<Answer> {
  if (request.all && request.at !== undefined) throw invalid('Name one start with --at, or give --all, not both.');
  const day = findDate(context, request);
  const { table, name, date, starts } = day;
  checkHasStarts(day);
  const picked = request.all ? allToSkip(day) : [findStart(day, request.at, ', or skip them all with --all')];
  const [first] = picked as [TableStart];
  checkToCome(day, first);
  checkNotSkipped(day, first);
  checkNotUsed(day);
  checkRoom(context, day);
  // A date's only start stays skipped, whatever time a later load gives it.
  const isWhole = request.all === true || starts.length === 1;
  yield* addChange(table, { kind: 'skip', ...decided(context, request), at: isWhole ? undefined : first.at });
  const which =
    picked.length === 1
      ? `at ${day.timeOf(first.at)}`
      : `at any of ${picked.length} times from ${day.timeOf(first.at)}`;
  const isLeftEmpty = findDate(context, request).starts.every(({ skippedBy }) => skippedBy);
  const warnings = isLeftEmpty ? waiterWarnings(context.state, table, { date }) : [];
  return answerOn(day, `${name} will not start for ${date} ${which}.`, warnings);
}

/** If none is left, the last, about which the refusal then is. */
function allToSkip({ starts, through }: PlannedDate): TableStart[] {
  const left = starts.filter(({ at, skippedBy }) => at > through && !skippedBy);
  return left.length > 0 ? left : starts.slice(-1);
}

function* addStart(context: Context, request: Request): Facts<Answer> {
  const day = findDate(context, request);
  const { table, name, date, timetable, starts } = day;
  if (day.isPast) throw conflict(`${date} is past. To run ${name} for that date now: ${day.command('start')}`);
  checkNotUsed(day);
  const at = request.at === undefined ? usualTime(day) : instantTyped(day, request.at);
  checkFree(day, at);
  const obstacle = obstacleOfDate(context.state, table, date) ?? missingAtStart(planOn(table, date).table, undefined);
  if (obstacle !== undefined) throw conflict(`${name} could not start then: ${obstacle}.`);
  checkRoom(context, day);
  const isOnly = scheduledOn(timetable, date, 1).length === 0 || undefined;
  yield* addChange(table, { kind: 'add', ...decided(context, request), at, isOnly });
  const [other, ...more] = starts.filter(({ skippedBy }) => !skippedBy);
  const twice = other && more.length === 0 && `${name} also starts at ${day.timeOf(other.at)}, so ${date} runs twice.`;
  return answerOn(day, `${name} will start for ${date} at ${day.timeOf(at)}.`, twice ? [twice] : []);
}

/** That of the schedule's next start, from that date on. */
function usualTime({ name, date, timetable, almanac, through }: PlannedDate): Instant {
  const { schedule } = versionOn(timetable, date);
  const days = { first: toDay(date), last: Infinity };
  const next = nextStart(schedule, almanac, momentOn(almanac.timezone, date, 0).at - 1, days);
  const usual = next ?? nextStart(schedule, almanac, through);
  if (usual) return sameTimeOn(almanac, usual, date);
  throw invalid(`${name} has no scheduled start whose time could be taken. Give the time with --at.`);
}

function* moveStart(context: Context, request: Request & { to: string }): Facts<Answer> {
  const day = findDate(context, request);
  const { table, name, date, timetable } = day;
  const start = findStart(day, request.at);
  checkToCome(day, start);
  checkNotSkipped(day, start);
  checkNotUsed(day);
  const at = instantTyped(day, request.to, start);
  checkFree(day, at);
  const { placedBy } = start;
  const made = { ...decided(context, request), at };
  if (placedBy) yield* replaceChange(table, placedBy, { ...placedBy, ...made, reason: made.reason ?? placedBy.reason });
  else {
    checkRoom(context, day);
    const isOnly = scheduledOn(timetable, date, 2).length === 1 || undefined;
    yield* addChange(table, { kind: 'move', ...made, scheduledAt: start.at, isOnly });
  }
  const summary = `${name} will start for ${date} at ${day.timeOf(at)}, and not at ${day.timeOf(start.at)}.`;
  return answerOn(day, summary, moveWarnings(context.state, day, start.at, at));
}

function* undoStartChange(context: Context, request: Request): Facts<Answer> {
  const day = findDate(context, request);
  const { table, name, date, almanac } = day;
  const change = changeToUndo(context, day, request.at);
  if (change.kind === 'move') checkCanMoveBack(day, change);
  yield* replaceChange(table, change);
  const coming = comingStartsOn(context.state, table, date);
  const times = listStartTimes(
    date,
    coming.map(({ at }) => at),
    almanac.timezone,
  );
  const outlook = coming.length === 0 ? `No start of ${name} is to come for ${date}.` : `It starts at ${times}.`;
  return answerOn(day, `Undone for ${name} ${date}: ${describeStartChange(change, almanac.timezone)}. ${outlook}`, []);
}

/** Of a start that was moved and then skipped, the skip goes first. */
function changeToUndo({ state }: Context, day: PlannedDate, typed: string | undefined): StartChange {
  const { table, name, date, starts } = day;
  const pending = pendingChanges(state, table).filter((change) => change.date === date);
  const changed = starts.filter(({ placedBy, skippedBy }) => placedBy ?? skippedBy);
  const picked = typed === undefined ? changed : [findStart(day, typed)].filter((start) => changed.includes(start));
  const uppermost = picked.flatMap(({ placedBy, skippedBy }) => skippedBy ?? placedBy ?? []);
  const [change, another] = pending.filter((each) => uppermost.includes(each));
  if (change && !another) return change;
  if (another) {
    const instants = pending.flatMap((each) => starts.findLast((start) => concerns(each, start))?.at ?? []);
    const times = listStartTimes(date, [...new Set(instants)], day.almanac.timezone);
    throw conflict(`${name} has ${plural(pending.length, 'change')} for ${date}. Name the start with --at: ${times}.`);
  }
  const last = picked.at(-1);
  if (last) checkToCome(day, last);
  const subject = typed === undefined ? `No start of ${name} for ${date} has` : `That start of ${name} has not`;
  throw conflict(`${subject} been changed. To list the changes: ${commandLine('plan', 'list', name)}`);
}

function checkCanMoveBack(day: PlannedDate, move: StartChange & { kind: 'move' }): void {
  const original = scheduledOn(day.timetable, day.date).find((start) => standsIn(day.timetable, move, start));
  if (!original || original.at > day.through) return;
  const cause = `The start of ${day.name} for ${day.date} cannot go back to ${day.timeOf(original.at)}, which is past.`;
  throw conflict(`${cause} It stays at ${day.timeOf(move.at)}, unless you move it again or skip it.`);
}

function checkNotSkipped(day: PlannedDate, { at, omission }: TableStart): void {
  if (omission?.kind !== 'skipped') return;
  const undo = day.command('plan undo', ...(day.starts.length > 1 ? ['--at', day.timeOf(at)] : []));
  const subject = `${day.name} does not start for ${day.date} at ${day.timeOf(at)}`;
  throw conflict(`${subject}: ${describeOmission(omission)}. To undo that: ${undo}`);
}

/** For the time that a start is to get. */
function checkFree(day: PlannedDate, at: Instant): void {
  const { name, date, almanac, starts } = day;
  if (at <= day.through) throw conflict(`${day.timeOf(at)} is past. Give a time that is still to come.`);
  const { movedDays } = ENGINE_LIMITS;
  if (Math.abs(toDay(calendarDateAt(almanac.timezone, at)) - toDay(date)) > movedDays)
    throw invalid(`${day.timeOf(at)} is more than ${movedDays} days from the date ${date}, which is the limit.`);
  const taken = starts.find((start) => start.at === at);
  if (!taken) return;
  checkNotSkipped(day, taken);
  throw conflict(`${name} starts for ${date} at ${day.timeOf(at)} already. Give another time.`);
}

function checkRoom({ state }: Context, { table, name }: PlannedDate): void {
  const { length } = pendingChanges(state, table);
  if (length < ENGINE_LIMITS.startChanges) return;
  throw conflict(
    `${name} has ${length} changes to its coming starts, which is the limit. Change its schedule instead.`,
  );
}

export const START_CHANGE_COMMANDS = {
  skipStart: { run: skipStart, changesComingDates: true },
  addStart: { run: addStart },
  moveStart: { run: moveStart },
  undoStartChange: { run: undoStartChange, changesComingDates: true },
} satisfies CommandDefinitions;
