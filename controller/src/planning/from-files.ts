// A table file as something to simulate: with its YAML members, and what a controller at hand knows of it.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readStepsMember } from '@estafet/shared/documents/steps';
import { invalid, Refusal } from '@estafet/shared/errors';
import { type Finding, formatFinding } from '@estafet/shared/findings';
import { AGENT_LIMITS } from '@estafet/shared/limits';
import { readTextFile } from '@estafet/shared/text/decode';
import type { Calendar } from '@estafet/shared/time/types';
import type { Client } from '../contract/client.ts';
import type { Durations } from '../contract/shapes/tables.ts';
import type { TableDefinition, Workload } from '../table/definition.ts';
import { localContext, readCalendar, readTableFile } from '../table/read.ts';
import { gatherSource, readValues } from '../table/source.ts';
import type { Subject } from './scenario.ts';

export async function subjectFromFile(
  file: string,
  { calendar: calendarFile, values }: { calendar?: string; values?: string },
  client: Client,
  durationsOf = (table: string): Promise<Durations> => client.call('durations', { table }),
): Promise<Subject & { findings: Finding[] }> {
  const site = await unlessRefused(client.call('status', {}));
  const { table, findings } = await readTableFile(
    file,
    {
      ...localContext(),
      ...(site && { timezone: site.timezone }),
    },
    readValues(values),
  );
  const workloads = table.workloads.map((workload) => withMemberSteps(workload, join(dirname(file), 'jobs')));
  const learned = await unlessRefused(durationsOf(table.name));
  return {
    table: { ...table, workloads },
    calendar: await calendarFor(table, calendarFile, client),
    learned: learned?.workloads ?? [],
    findings,
  };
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
