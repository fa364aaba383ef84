// Members that are named on a command line, with no table or agent to say how they would run.
import { statSync } from 'node:fs';
import { basename, dirname, join, parse, resolve } from 'node:path';
import type { JobOrder } from '@estafet/protocol/jobs';
import { Refusal } from '@estafet/shared/errors';
import type { Finding } from '@estafet/shared/findings';
import { LOCAL_SYSTEM } from '@estafet/shared/names';
import type { IsoDate, WorkingDays } from '@estafet/shared/time/types';
import { readSite } from '../site.ts';
import { readMemberFile } from '../syntax/encoding.ts';
import { looksLikeJcl } from '../syntax/statements.ts';
import { readRules } from './rule-file.ts';
import { type JclJob, JclVerifier } from './verifier.ts';

export interface MemberOptions {
  date: IsoDate;
  workingDays?: WorkingDays;
  env?: Record<string, string>;
  user?: string;
  libraries?: string[];
  datasets?: string;
}

/** By its name, or else by what it holds. */
export function isJclFile(file: string): boolean {
  if (/\.(jcl|proc|prc)$/i.test(file)) return true;
  try {
    return statSync(file, { throwIfNoEntry: false })?.isFile() === true && looksLikeJcl(readMemberFile(file).text);
  } catch {
    // Whoever reads it as something else will say why it cannot be read.
    return false;
  }
}

export function checkSiteFile(file: string): Finding[] {
  try {
    const { findings } = readRules(file);
    readSite([dirname(file)]);
    return findings;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return [{ file, line: 1, column: 1, severity: 'error', code: 'unreadable', message: error.message }];
  }
}

/** A member in `jobs/` works in the folder above, as under `estafet run`, and any other in its own. */
export function asJob(file: string, options: MemberOptions): Omit<JclJob, 'after'> & { datasets: string } {
  const { date, workingDays, env = {}, user } = options;
  const folder = dirname(file);
  const dir = basename(resolve(folder)) === 'jobs' ? join(folder, '..') : folder;
  const workload = parse(file).name;
  const order: JobOrder = {
    ...{ runId: 'check/1', orderId: 'check', kind: 'job', table: workload, workload, body: { member: workload } },
    ...{ date, cycleTime: '00:00', run: 1, ok: 0, env, user, workingDays },
  };
  const libraries = options.libraries ?? [...new Set([folder, join(dir, 'jobs')])];
  return { file, order, system: LOCAL_SYSTEM, libraries, dir, datasets: options.datasets ?? join(dir, 'datasets') };
}

/** As if those that share their data sets ran one after another, in this order. The findings of each are its own list. */
export function checkMembers(files: readonly string[], options: MemberOptions): Finding[][] {
  const hosts = new Map<string, { verifier: JclVerifier; last: string[] }>();
  const names = new Set<string>();
  for (const file of files) {
    const job = asJob(file, options);
    const host = hosts.get(resolve(job.datasets)) ?? { verifier: new JclVerifier(job.datasets), last: [] };
    if (names.has(job.order.workload.toLowerCase())) job.order.workload = file;
    names.add(job.order.workload.toLowerCase());
    host.verifier.add({ ...job, after: host.last });
    hosts.set(resolve(job.datasets), { ...host, last: [job.order.workload] });
  }
  return [...hosts.values()].flatMap(({ verifier }) => verifier.findings().map(({ findings }) => findings));
}
