// The options that say how a JCL member is to be read when no agent is at hand to say so.
import { statSync } from 'node:fs';
import type { MemberOptions } from '@estafet/agent';
import { invalid } from '@estafet/shared/errors';
import type { Calendar } from '@estafet/shared/time/types';
import type { Command } from 'commander';

export interface MemberFlags {
  date?: string;
  calendar?: string;
  set?: string[];
  library?: string[];
  datasets?: string;
  user?: string;
}

const gather = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function withMemberFlags(verb: Command, dateHelp: string): Command {
  return verb
    .option('--date <date>', dateHelp)
    .option('--calendar <file>', 'a calendar file, for working days')
    .option('--set <name=value>', "a symbol or variable for JCL files, as a workload's env would give it", gather)
    .option('--library <folder>', 'a job library, for programs, procedures and jcl-site.yaml; repeatable', gather)
    .option('--datasets <folder>', 'the data sets (default: datasets/ beside jobs/)')
    .option('--user <account>', 'the account that JCL files would run as');
}

export async function memberOptionsOf(flags: MemberFlags): Promise<MemberOptions & { workingDays?: Calendar }> {
  const { parseDate } = await import('@estafet/shared/time/dates');
  const { localContext } = await import('../table/read.ts');
  const { date = 'today', set = [], library: libraries, datasets, user } = flags;
  for (const folder of [...(libraries ?? []), datasets]) {
    if (folder === undefined || statSync(folder, { throwIfNoEntry: false })?.isDirectory()) continue;
    throw invalid(`There is no folder ${folder}.`);
  }
  return {
    date: date === 'today' ? localContext().today : parseDate(date),
    workingDays: flags.calendar === undefined ? undefined : await readCalendarFile(flags.calendar),
    ...{ env: Object.fromEntries(set.map(splitSetting)), libraries, datasets, user },
  };
}

function splitSetting(setting: string): [string, string] {
  const [, name, value = ''] = /^([^=]+)=(.*)$/.exec(setting) ?? [];
  if (name !== undefined) return [name, value];
  throw invalid(`--set takes a name and a value, such as HLQ=PROD, and not "${setting}".`);
}

async function readCalendarFile(file: string): Promise<Calendar> {
  const { formatFinding } = await import('@estafet/shared/findings');
  const { localContext, readCalendar } = await import('../table/read.ts');
  const { gatherSource } = await import('../table/source.ts');
  const { calendar, findings } = await readCalendar(await gatherSource(file), localContext());
  if (calendar !== undefined) return calendar;
  throw invalid(findings.map(formatFinding).join('\n'));
}
