import { messageOf } from '@estafet/shared/errors';
import { fold, listNames, sameName } from '@estafet/shared/names';
import { calendarDateAt } from '../../time/clock.ts';
import { admits } from '../../time/selection.ts';
import type { Calendar, DaySelection, Instant, IsoDate } from '@estafet/shared/time/types';
import type { TableDefinition } from '../../table/definition.ts';
import { problemOn } from '../flow/dates.ts';
import { plansOfTable } from '../state/dated-versions.ts';
import type { Facts } from '../state/facts.ts';
import { tablesUsing } from '../state/lookup.ts';
import type { State } from '../state/state.ts';
import { conflict, noSuch } from './address.ts';
import type { Answer, CalendarToLoad, CommandDefinitions, Context } from './command.ts';

function usersAmong(tables: TableDefinition[], name: string): TableDefinition[] {
  return tables.filter(({ calendar }) => typeof calendar === 'string' && sameName(calendar, name));
}

function namesOf(tables: TableDefinition[]): string {
  return listNames([...new Set(tables.map(({ name }) => name))]);
}

export function isUnchangedCalendar(state: State, { name, calendar }: CalendarToLoad): boolean {
  return JSON.stringify(state.calendars.get(fold(name))?.calendar) === JSON.stringify(calendar);
}

/** Here and below, `tables` are those of the site once the change has been made. */
export function checkFits({ name, calendar }: CalendarToLoad, tables: TableDefinition[], now: Instant): void {
  for (const table of usersAmong(tables, name)) {
    const problem = misfitOf(table, calendar, calendarDateAt(table.timezone, now));
    if (problem === undefined) continue;
    throw conflict(`Calendar ${name} was not loaded, because it does not fit table ${table.name}: ${problem}.`);
  }
}

export function checkUnused(name: string, tables: TableDefinition[]): void {
  const users = usersAmong(tables, name);
  if (users.length > 0) throw conflict(`Calendar ${name} is used by ${namesOf(users)}. Load those with another first.`);
}

/** Returns its line of the summary. */
export function* putCalendar(
  { state, now }: Context,
  { name, calendar }: CalendarToLoad,
  tables: TableDefinition[],
  folder: string | undefined,
): Facts<string> {
  // Like a new table, a new calendar counts from its load.
  for (const { record } of tablesUsing(state, name)) {
    yield { type: 'schedule-advanced', table: record.name, through: Math.max(record.scheduledThrough, now) };
    yield { type: 'rules-advanced', table: record.name, through: Math.max(record.ruledThrough, now) };
  }
  yield { type: 'calendar-loaded', calendar: { name, calendar, loadedAt: now, folder } };
  const users = usersAmong(tables, name);
  return `Calendar ${name} is loaded${users.length > 0 ? `, for the next cycles of ${namesOf(users)}` : ''}.`;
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
  checkUnused(
    name,
    tablesUsing(state, name)
      .flatMap(plansOfTable)
      .map((plan) => plan.table),
  );
  yield { type: 'calendar-deleted', name };
  return { summary: `Calendar ${name} is deleted.` };
}

export const CALENDAR_COMMANDS = {
  deleteCalendar: { run: deleteCalendar },
} satisfies CommandDefinitions;
