// A forecast for people: a grid for each month, and beside it the dates of the starts and of the workloads.
import { listNames } from '@estafet/shared/names';
import { printableLine } from '@estafet/shared/text/printable';
import { type Day, type Span, toDate, toDay } from '@estafet/shared/time/days';
import { timeOnDate } from '../contract/display.ts';
import type { Calendar } from '@estafet/shared/time/types';
import { WorkingYear } from '@estafet/shared/time/working-year';
import { holidayLines } from '../calendar/calendar-text.ts';
import type { Forecast, ForecastDay, ForecastNote } from './forecast.ts';
import { daysByLabel, daysOf, listDays, monthGrid, monthsOf } from '../calendar/month-grid.ts';

const MOST_LINES_A_MONTH = 30;
const MOST_TIMES_SPELLED_OUT = 4;

/** What a forecast does not say of its table: the entries of its schedule in words, and the names of all its workloads. */
export interface Outline {
  schedule: string[];
  workloads: string[];
}

export function renderForecast(
  { table, timezone, days, notes }: Forecast,
  outline: Outline,
  calendar: Calendar,
): string {
  const [from = '', to = ''] = [days[0]?.date, days.at(-1)?.date];
  const counts = new Map(outline.workloads.map((name) => [name, 0]));
  for (const day of days) for (const name of day.workloads) counts.set(name, (counts.get(name) ?? 0) + 1);
  const due = (count: number): string[] => [...counts.keys()].filter((name) => counts.get(name) === count);
  const [always, never] = [due(days.length), due(0)];
  const schedule = outline.schedule.map((entry) => `Schedule: ${entry}`);
  const heading = [
    `${table} from ${from} to ${to}, in ${timezone}`,
    ...(schedule.length > 0 ? schedule : ['No schedule: an operator or a rule starts its cycles.']),
    ...(always.length > 0 ? [`Due on every date: ${listNames(always)}`] : []),
    ...(never.length > 0 ? [`Due on none of these dates: ${listNames(never)}`] : []),
  ];

  const year = WorkingYear.of(calendar);
  const dayOf = (day: Day): ForecastDay => days[day - toDay(from)] as ForecastDay;
  const hasStart = (day: Day): boolean => dayOf(day).starts.length > 0;
  const months = monthsOf({ first: toDay(from), last: toDay(to) }).map((month) => {
    const starts = daysByLabel(daysOf(month), (day) => startsLabel(dayOf(day)));
    const workloads = daysByLabel(daysOf(month), (day) =>
      dayOf(day).workloads.filter((name) => counts.get(name) !== days.length),
    );
    const side = [
      ...[...starts].map(([label, dates]) => `${label}: ${listDays(dates)}`),
      ...holidayLines(calendar, month),
      ...atMost(workloadLines(workloads, (day) => schedule.length === 0 || hasStart(day))),
    ];
    const grid = monthGrid(month, (day) => (hasStart(day) ? '*' : '') + (year.isHoliday(day) ? 'h' : ''), side);
    return [...grid, ...atMost(noteLines(notes, month))];
  });
  const blocks = [heading, ...months, ['* a cycle starts   h holiday']];
  return `${blocks.map((lines) => lines.map(printableLine).join('\n')).join('\n\n')}\n`;
}

function startsLabel({ date, starts }: ForecastDay): string[] {
  const clock = (instant = ''): string => timeOnDate(date, instant);
  if (starts.length === 0) return [];
  if (starts.length <= MOST_TIMES_SPELLED_OUT) return [`Starts at ${starts.map((start) => clock(start)).join(', ')}`];
  return [`${starts.length} starts from ${clock(starts[0])} to ${clock(starts.at(-1))}`];
}

/** Workloads with the same dates share a line. */
function workloadLines(workloads: Map<string, Day[]>, hasCycle: (day: Day) => boolean): string[] {
  const alike = new Map<string, { days: Day[]; names: string[] }>();
  for (const [name, days] of workloads) {
    const key = days.join();
    const group = alike.get(key) ?? { days, names: [] };
    group.names.push(name);
    alike.set(key, group);
  }
  return [...alike.values()].map(({ days, names }) => {
    const caution = days.some(hasCycle) ? '' : ', but no cycle starts then';
    return `${listNames(names, 3)}: ${listDays(days)}${caution}`;
  });
}

function noteLines(notes: ForecastNote[], month: Span): string[] {
  const [from, to] = [toDate(month.first), toDate(month.last)];
  return notes
    .filter(({ date }) => date >= from && date <= to)
    .map(
      ({ date, workloads, text }) => `  ${date}  ${workloads.length > 0 ? `${listNames(workloads, 3)} ` : ''}${text}`,
    );
}

function atMost(lines: string[]): string[] {
  if (lines.length <= MOST_LINES_A_MONTH) return lines;
  const rest = `  and ${lines.length - MOST_LINES_A_MONTH} more: narrow with --workload, or see them all with --json`;
  return [...lines.slice(0, MOST_LINES_A_MONTH), rest];
}
