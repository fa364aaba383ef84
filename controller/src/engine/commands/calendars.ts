import { messageOf } from '@estafet/shared/errors';
import { fold, listNames } from '@estafet/shared/names';
import { calendarDateAt } from '../../time/clock.ts';
import { admits } from '../../time/selection.ts';
import type { Calendar, DaySelection, IsoDate } from '@estafet/shared/time/types';
import type { TableDefinition } from '../../table/definition.ts';
import { problemOn } from '../flow/dates.ts';
import type { Facts } from '../state/facts.ts';
import { type LoadedTable, tablesUsing } from '../state/lookup.ts';
import { nextStartOf } from '../time/schedules.ts';
import { conflict, noSuch } from './address.ts';
import type { Answer, CommandDefinitions, Context } from './command.ts';
import { nextStartWarnings } from './next-start.ts';

function namesOf(tables: LoadedTable[]): string {
  return listNames(tables.map(({ record }) => record.name));
}

function* loadCalendar(
  { state, now }: Context,
  { name, calendar }: { name: string; calendar: Calendar },
): Facts<Answer> {
  const users = tablesUsing(state, name);
  for (const { plan } of users) {
    const problem = misfitOf(plan.table, calendar, calendarDateAt(plan.table.timezone, now));
    if (problem === undefined) continue;
    throw conflict(`Calendar ${name} was not loaded, because it does not fit table ${plan.table.name}: ${problem}.`);
  }
  const nextStarts = users.map((table) => nextStartOf(state, table));
  // Like a new table, a new calendar counts from its load.
  for (const { record } of users) {
    yield { type: 'schedule-advanced', table: record.name, through: Math.max(record.scheduledThrough, now) };
    yield { type: 'rules-advanced', table: record.name, through: Math.max(record.ruledThrough, now) };
  }
  yield { type: 'calendar-loaded', calendar: { name, calendar, loadedAt: now } };
  return {
    warnings: users.flatMap((table, index) => nextStartWarnings(state, table, nextStarts[index], now)),
    summary: `Calendar ${name} is loaded${users.length > 0 ? `, for the next cycles of ${namesOf(users)}` : ''}.`,
  };
}

function misfitOf(table: TableDefinition, calendar: Calendar, today: IsoDate): string | undefined {
  const selections: [string, DaySelection][] = [
    ...table.schedule.map((entry): [string, DaySelection] => ['its schedule', entry]),
    ...table.rules.map(({ name, when = {} }): [string, DaySelection] => [`rule ${name}`, when]),
  ];
  for (const [place, selection] of selections) {
    try {
      admits(selection, calendar, today);
    } catch (error) {
      return `${place} cannot be worked out. ${messageOf(error).replace(/\.$/, '')}`;
    }
  }
  return problemOn(table, { calendar, timezone: table.timezone }, today);
}

function* deleteCalendar({ state }: Context, { name }: { name: string }): Facts<Answer> {
  const known = [...state.calendars.values()].map((each) => each.name);
  if (!state.calendars.has(fold(name))) throw noSuch('calendar', name, known);
  const users = tablesUsing(state, name);
  if (users.length > 0) throw conflict(`Calendar ${name} is used by ${namesOf(users)}. Load those with another first.`);
  yield { type: 'calendar-deleted', name };
  return { summary: `Calendar ${name} is deleted.` };
}

export const CALENDAR_COMMANDS = {
  loadCalendar: { run: loadCalendar },
  deleteCalendar: { run: deleteCalendar },
} satisfies CommandDefinitions;
