// Table files as something to simulate: with their YAML members, and what a controller at hand knows of them.
import { existsSync, statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { readStepsMember } from '@estafet/shared/documents/steps';
import { invalid, Refusal } from '@estafet/shared/errors';
import { type Finding, formatFinding, hasErrors } from '@estafet/shared/findings';
import { AGENT_LIMITS } from '@estafet/shared/limits';
import { sameName } from '@estafet/shared/names';
import { readTextFile } from '@estafet/shared/text/decode';
import type { Calendar } from '@estafet/shared/time/types';
import type { Client } from '../contract/client.ts';
import type { Durations } from '../contract/shapes/tables.ts';
import type { TableDefinition, Workload } from '../table/definition.ts';
import { gatherFolder } from '../table/folder.ts';
import { localContext, readCalendar, readCalendars, readTables } from '../table/read.ts';
import { gatherSource, readValues, type TableSource } from '../table/source.ts';
import type { Subject } from './playable.ts';

/** What goes with a table file, and not with a loaded table. */
export interface FileOptions {
  calendar?: string;
  values?: string;
}

export interface Subjects {
  subjects: Subject[];
  /** Those that are played on any date: all but the tables of a folder that have a schedule. */
  named: string[];
  findings: Finding[];
}

/** A path is a table's file, or a folder of tables and calendars. */
export async function sourcesAt(
  paths: string[],
  values: string | undefined,
): Promise<Record<'files' | 'inFolders' | 'calendars', TableSource[]>> {
  const given = readValues(values);
  const [files, inFolders, calendars]: [TableSource[], TableSource[], TableSource[]] = [[], [], []];
  for (const path of paths) {
    if (!isFolder(path)) {
      files.push(await gatherSource(path, given));
      continue;
    }
    const found = await gatherFolder(path, given);
    if (found.sources.length === 0) throw invalid(`${path} holds calendars, but no table.`);
    inFolders.push(...found.sources.map((source) => ({ ...source, ...given, file: relative('', source.file) })));
    calendars.push(...found.calendars);
  }
  return { files, inFolders, calendars };
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

/** They are read as one load. */
export async function subjectsFromFiles(
  paths: string[],
  { calendar: calendarFile, values }: FileOptions,
  client: Client,
  durationsOf = (table: string): Promise<Durations> => client.call('durations', { table }),
): Promise<Subjects> {
  const site = await unlessRefused(client.call('status', {}));
  const context = { ...localContext(), ...(site && { timezone: site.timezone }) };
  const { files, inFolders, calendars: calendarSources } = await sourcesAt(paths, values);
  const { calendars, findings: ofCalendars } = await readCalendars(calendarSources, context);
  const { tables, findings: ofTables } = await readTables([...files, ...inFolders], context);
  const findings = [...ofCalendars, ...ofTables];
  if (hasErrors(findings)) throw invalid(findings.map(formatFinding).join('\n'));

  const subjects: Subject[] = [];
  for (const { table, source } of tables) {
    const workloads = table.workloads.map((workload) => withMemberSteps(workload, join(dirname(source.file), 'jobs')));
    const own = calendars.find(({ name }) => typeof table.calendar === 'string' && sameName(name, table.calendar));
    subjects.push({
      table: { ...table, workloads },
      calendar: (calendarFile === undefined && own?.calendar) || (await calendarFor(table, calendarFile, client)),
      learned: (await unlessRefused(durationsOf(table.name)))?.workloads ?? [],
    });
  }
  const named = tables.filter(({ table, source }) => files.includes(source) || table.schedule.length === 0);
  return { subjects, named: named.map(({ table }) => table.name), findings };
}

/** There may be no controller, or it may not have the table. */
async function unlessRefused<Answer>(answer: Promise<Answer>): Promise<Answer | undefined> {
  return answer.catch((error: unknown) => {
    if (error instanceof Refusal) return undefined;
    throw error;
  });
}

function withMemberSteps(workload: Workload, library: string): Workload {
  const path = workload.body.kind === 'member' && join(library, `${workload.body.member}.yaml`);
  const steps =
    path && existsSync(path) ? readStepsMember(path, readTextFile(path, AGENT_LIMITS.memberBytes)).steps : undefined;
  return steps ? { ...workload, body: { kind: 'steps', steps } } : workload;
}

async function calendarFor(
  { name, calendar: named }: TableDefinition,
  file: string | undefined,
  client: Client,
): Promise<Calendar> {
  if (file !== undefined) {
    const { calendar, findings } = await readCalendar(await gatherSource(file), localContext());
    if (calendar) return calendar;
    throw invalid(findings.map(formatFinding).join('\n'));
  }
  if (typeof named !== 'string') return named;
  const loaded = await unlessRefused(client.call('calendar', { name: named }));
  if (loaded) return loaded.calendar;
  throw invalid(`${name} uses the calendar "${named}". Give its file with --calendar.`);
}
