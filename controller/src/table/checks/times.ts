import type { Document } from '@estafet/shared/documents/document';
import type { Path } from '@estafet/shared/documents/outline';
import { Refusal } from '@estafet/shared/errors';
import { instantOn, sinceMidnight } from '../../time/clock.ts';
import { parseCron } from '../../time/cron.ts';
import { DAY_SECONDS } from '@estafet/shared/time/days';
import { formatTimeOfDay } from '@estafet/shared/time/durations';
import { parseRule } from '../../time/rule-syntax.ts';
import { nextStart } from '../../time/schedule.ts';
import { checkSelection } from '../../time/selection.ts';
import type { Calendar, DaySelection, IsoDate, TimeOfDay } from '@estafet/shared/time/types';
import { findZoneDifference } from '../../time/zone-difference.ts';
import { type Draft, eachEvent } from './workload-index.ts';

/** `calendar` is absent if the table names one that is not at hand. */
export function checkTimes(draft: Draft, calendar: Calendar | undefined, today: IsoDate): void {
  const { table, document } = draft;
  const known = document.isSound(['calendar']) ? calendar : undefined;
  let isScheduleSound = document.isSound(['schedule']);
  const difference = document.isSound(['timezone']) ? findZoneDifference(table.timezone, today) : undefined;
  if (difference) document.warning(['timezone'], 'zone-rules', `${difference.cause}\n${difference.remedy}`);

  const check = (selection: DaySelection | undefined, path: Path): boolean => {
    if (selection === undefined || document.isFull) return true;
    checkIdleKeys(document, selection, path);
    const problems = problemsOf(selection, known, today);
    for (const problem of problems) document.error([...path, 'rule'], 'bad-selection', problem);
    return problems.length === 0;
  };
  table.schedule.forEach((entry, index) => (isScheduleSound = check(entry, ['schedule', index]) && isScheduleSound));
  table.workloads.forEach(({ when }, index) => check(when, ['workloads', index, 'when']));
  table.rules.forEach(({ when }, index) => check(when, ['rules', index, 'when']));

  if (known === undefined || !isScheduleSound || table.schedule.length === 0) return;
  checkWindows(draft, known);
  const almanac = { calendar: known, timezone: table.timezone };
  if (nextStart(table.schedule, almanac, instantOn(almanac, today, known.dayStart) - 1) === undefined) {
    const message = 'This schedule has no start from today on.\nCheck its dates, and what "exclude" takes away.';
    document.warning(['schedule'], 'no-next-start', message);
  }
}

/** Without its calendar, only the form of a rule can be judged, and not even that if it names a period. */
function problemsOf(selection: DaySelection, calendar: Calendar | undefined, today: IsoDate): string[] {
  if (calendar !== undefined) return checkSelection(selection, calendar, today);
  if (selection.rule === undefined) return [];
  try {
    parseRule(selection.rule);
    return [];
  } catch (error) {
    if (error instanceof Refusal) return [error.message];
    throw error;
  }
}

function checkIdleKeys(document: Document, selection: DaySelection, path: Path): void {
  const leading = (['rule', 'only'] as const).find((key) => key in selection);
  for (const key of ['days', 'holidays'] as const) {
    if (leading === undefined || !(key in selection)) continue;
    document.warning([...path, key], 'no-effect', `"${leading}" takes the place of "${key}".\nRemove one of them.`);
  }
}

function checkWindows({ table, document }: Draft, { dayStart }: Calendar): void {
  const start = table.schedule
    .filter(({ exclude }) => exclude !== true)
    .flatMap((entry) => ('at' in entry ? entry.at : parseCron(entry.cron).minutes.map((minute) => minute * 60)))
    .reduce((earliest, time) => Math.min(earliest, sinceMidnight(dayStart, time)), Infinity);
  if (start === Infinity) return;
  const check = (time: TimeOfDay | undefined, path: Path, lead: string): void => {
    if (time === undefined || sinceMidnight(dayStart, time) >= start) return;
    const nextDay = formatTimeOfDay(sinceMidnight(dayStart, time) + DAY_SECONDS);
    const cause = `${lead} ${formatTimeOfDay(time)}, before the table's scheduled start at ${formatTimeOfDay(start)}.`;
    const fix = `If the next day is meant, write "${nextDay}", or set the calendar's "dayStart".`;
    document.warning(path, 'early-window', `${cause}\n${fix}`);
  };
  for (const [number, { name, when }] of table.workloads.entries()) {
    if (!when?.time) continue;
    const { from, to } = when.time;
    const path = ['workloads', number, 'when', 'time'];
    check(from, [...path, 'from'], `The window of ${name} opens at`);
    // It would be skipped every night.
    if (when.expired === 'skip' && from === undefined && to !== dayStart)
      check(to, [...path, 'to'], `The window of ${name} closes at`);
  }
  eachEvent(table, (event, path, waiter) => {
    if (event.kind === 'time' && path[0] === 'workloads') check(event.at, [...path, 'at'], `${waiter} waits for`);
  });
}
