// The forecast of a table file or of a loaded table, from what was typed to what is shown.
import { invalid } from '@estafet/shared/errors';
import { type Finding, formatFinding } from '@estafet/shared/findings';
import { matchesPattern } from '@estafet/shared/names';
import { printable } from '@estafet/shared/text/printable';
import { businessDate } from '../time/clock.ts';
import { addMonths, monthEnd, monthStart, parseDate } from '@estafet/shared/time/dates';
import { describeSchedule } from '../time/schedule.ts';
import type { Calendar, Instant, IsoDate } from '@estafet/shared/time/types';
import type { Client } from '../contract/client.ts';
import type { TableDefinition } from '../table/definition.ts';
import { localContext, readCalendar, readTableFile } from '../table/read.ts';
import { gatherSource, readValues } from '../table/source.ts';
import { type Outline, renderForecast } from './text.ts';
import { forecast, type Forecast, narrowed } from './forecast.ts';

export interface ForecastRequest {
  from?: string;
  to?: string;
  year?: string;
  workload?: string;
  calendar?: string;
  values?: string;
  json?: boolean;
}

export async function forecastFile(
  file: string,
  request: ForecastRequest,
  now: Instant,
): Promise<{ output: string; warnings: string }> {
  const reading = await readTableFile(file, localContext(), readValues(request.values));
  const [table = reading.table] = narrowed([reading.table], request.workload);
  const { calendar, findings } = await calendarFor(table, request.calendar);
  const [from, to] = rangeOf(request, businessDate({ calendar, timezone: table.timezone }, now));
  const result = forecast(table, calendar, from, to);
  const outline = {
    schedule: table.schedule.map(describeSchedule),
    workloads: table.workloads.map(({ name }) => name),
  };
  return { output: shown(result, outline, calendar, request), warnings: listed([...reading.findings, ...findings]) };
}

export async function forecastLoaded(table: string, request: ForecastRequest, client: Client): Promise<string> {
  const { today, schedule, outline } = await client.call('table', { table });
  const [from, to] = rangeOf(request, today);
  const { workload } = request;
  const { calendar, ...result } = await client.call('forecast', { table, from, to, workload });
  const workloads = outline.map(({ name }) => name).filter((name) => matchesPattern(workload ?? '*', name));
  return shown(result, { schedule, workloads }, calendar, request);
}

function shown(result: Forecast, outline: Outline, calendar: Calendar, { json }: ForecastRequest): string {
  return json ? `${JSON.stringify(result, null, 2)}\n` : renderForecast(result, outline, calendar);
}

async function calendarFor(
  table: TableDefinition,
  file: string | undefined,
): Promise<{ calendar: Calendar; findings: Finding[] }> {
  if (file !== undefined) {
    const { calendar, findings } = await readCalendar(await gatherSource(file), localContext());
    if (calendar === undefined) throw invalid(listed(findings).trimEnd());
    return { calendar, findings };
  }
  if (typeof table.calendar !== 'string') return { calendar: table.calendar, findings: [] };
  throw invalid(`${table.name} uses the calendar "${table.calendar}". Give its file with --calendar.`);
}

function rangeOf({ from, to, year }: ForecastRequest, today: IsoDate): [IsoDate, IsoDate] {
  if (year !== undefined) {
    if (/^[1-9]\d{3}$/.test(year)) return [`${year}-01-01`, `${year}-12-31`];
    throw invalid(`"${year}" is not a year. Write four digits, such as ${today.slice(0, 4)}.`);
  }
  const dateOf = (typed: string): IsoDate => (typed === 'today' ? today : parseDate(typed));
  const first = dateOf(from ?? 'today');
  const last = to === undefined ? monthEnd(addMonths(first, 1)) : dateOf(to);
  return [from === undefined && last < first ? monthStart(last) : first, last];
}

function listed(findings: Finding[]): string {
  return printable(findings.map((finding) => `${formatFinding(finding)}\n`).join(''));
}
