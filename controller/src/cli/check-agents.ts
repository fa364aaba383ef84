// `estafet check` through a controller, which asks each system's agent about its own jobs.
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { invalid, Refusal } from '@estafet/shared/errors';
import { isName } from '@estafet/shared/names';
import { parseDate } from '@estafet/shared/time/dates';
import type { Client, OutputOf } from '../contract/client.ts';
import { connect } from '../contract/http-client.ts';
import type { Checked } from './check-jobs.ts';
import type { MemberFlags } from './member-options.ts';

type Flags = MemberFlags & { data?: string; values?: string };

const LOCAL_FLAGS = ['calendar', 'set', 'library', 'datasets', 'user'] as const;

function isTableName(typed: string): boolean {
  return isName(typed) && !existsSync(typed) && !['.yaml', '.yml', '.json', '.jcl'].includes(extname(typed));
}

/** Where no controller is known, a name that is no file is a mistyped file. */
export function areLoadedTables(named: string[], { data }: Flags): boolean {
  if (!named.every(isTableName)) return false;
  try {
    connect({ data });
    return true;
  } catch (error) {
    if (error instanceof Refusal && data === undefined) return false;
    throw error;
  }
}

export async function checkOnAgents(named: string[], flags: Flags): Promise<Checked> {
  const local = LOCAL_FLAGS.find((flag) => flags[flag] !== undefined);
  if (local) throw invalid(`--${local} is for a check on this machine. Agents use their own settings.`);
  const date = flags.date === undefined || flags.date === 'today' ? undefined : parseDate(flags.date);
  if (flags.values !== undefined && named.every(isTableName))
    throw invalid('--values goes only with a table file. A loaded table has its values.');
  const client = connect({ data: flags.data });
  const results: Checked[] = [];
  for (const each of named) {
    results.push(
      isTableName(each)
        ? summarised(await client.call('verify', { table: each, date }))
        : await checkFile(client, each, date, flags.values),
    );
  }
  return { findings: results.flatMap(({ findings }) => findings), totals: results.flatMap(({ totals }) => totals) };
}

async function checkFile(client: Client, file: string, date?: string, values?: string): Promise<Checked> {
  const { gatherSource, readValues } = await import('../table/source.ts');
  const source = await gatherSource(file, readValues(values));
  if (source.text.startsWith('//')) {
    throw invalid(`${file} is JCL. Agents check the members that a table names: name the table.`);
  }
  const {
    findings,
    names: [table],
  } = await client.call('checkTables', { sources: [source] });
  if (table === undefined) return { findings, totals: [`The jobs of ${file} were not checked, as it has errors.`] };
  return summarised(await client.call('verify', { table, date, source }));
}

function summarised({ table, date, cycle, workloads, checked, findings }: OutputOf<'verify'>): Checked {
  const scope = cycle === null ? '' : ', which its cycle has yet to finish';
  return {
    findings,
    totals: [`${table} on ${date}: agents checked the jobs of ${checked} of its ${workloads} workloads${scope}.`],
  };
}
