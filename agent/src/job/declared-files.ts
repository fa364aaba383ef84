// The `inputs` and `outputs` of shell steps.
import { execFile } from 'node:child_process';
import { existsSync, lstatSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import type { JobOrder, RestartPlan, StepSpec } from '@estafet/protocol/jobs';
import { mayOverlap, splitGlob } from '@estafet/shared/paths';
import { findAccount, isOwnAccount, switchTo } from './accounts.ts';
import { ownVariables } from './environment.ts';
import type { JobContext } from './job.ts';
import { isWithin } from './policy.ts';
import { withRawBytes } from '../host/raw-text.ts';
import { fileNameOf } from '../host/disk.ts';

export interface DeclaredFiles {
  inputs: string[];
  outputs: string[];
}

type PathContext = Pick<JobContext, 'order' | 'system' | 'workdir'>;

export function dirOf({ order, workdir }: PathContext): string {
  return resolve(workdir, order.dir ?? '');
}

/** Full paths. `$NAME` and `${NAME}` stand for the step's variables, other than secrets; no shell is involved. */
export function declaredFiles(step: StepSpec, pathContext: PathContext): DeclaredFiles {
  const { order, system } = pathContext;
  const locate = (typed: string): string => {
    const variables = { ...order.env, ...step.env, ...ownVariables(order, system, step.name) };
    const path = typed.replace(/\$(?:(\w+)|\{(\w+)\})/g, (whole, bare?: string, braced?: string) => {
      const value = variables[bare ?? braced ?? ''];
      return typeof value === 'string' ? value : whole;
    });
    return resolve(dirOf(pathContext), path);
  };
  return { inputs: step.inputs?.map(locate) ?? [], outputs: step.outputs?.map(locate) ?? [] };
}

export function isPresent(path: string): boolean {
  return existsSync(withRawBytes(path));
}

/** Whether one of the job's fetches may bring it. */
export function isFetched(path: string, pathContext: PathContext): boolean {
  return (pathContext.order.fetches ?? []).some(({ file, to }) => {
    const name = splitGlob(file)?.rest ?? (to.endsWith('/') ? basename(file) : '');
    return mayOverlap(resolve(dirOf(pathContext), to, name), path);
  });
}

/** Takes out of the plan what must not be moved: a device, a link, or a folder that holds something still needed. */
export function sparePrecious(plan: RestartPlan, steps: readonly DeclaredFiles[], dir: string): RestartPlan {
  if (plan.setAside.length === 0) return plan;
  const kept = steps.slice(0, plan.from - 1).flatMap(({ outputs }) => outputs);
  const precious = [
    dir,
    ...kept,
    ...steps.flatMap(({ inputs }) => inputs).filter((path) => !plan.setAside.includes(path)),
  ];
  const notes = [...plan.notes];
  const setAside = plan.setAside.filter((path) => {
    const stats = lstatSync(path);
    const held = precious.find((other) => isWithin(path, other));
    if (!stats.isFile() && !stats.isDirectory()) notes.push(`${path} stays: it is neither a plain file nor a folder.`);
    else if (held !== undefined) notes.push(`${path} stays, because ${held} is still needed.`);
    else return true;
    return false;
  });
  if (setAside.length > 0) notes.push('What is set aside stays in its folder, as .NAME.aside-DATE-runN-….');
  return { ...plan, notes, setAside };
}

/** A rename beside the file is atomic and needs no space, and the hidden name matches nobody's `*.csv`. */
export async function setAside(paths: readonly string[], order: JobOrder): Promise<void> {
  for (const path of paths) {
    const tag = `${order.date.replace(/\W/g, '')}-run${order.run - 1}-${fileNameOf(order.runId).slice(-6)}`;
    const aside = join(dirname(path), `.${Buffer.from(basename(path)).toString('utf8', 0, 200)}.aside-${tag}`);
    if (existsSync(path) && !existsSync(aside)) await move(path, aside, order.user);
  }
}

/** With the rights of the job's own account, and no more. */
async function move(from: string, to: string, user: string | undefined): Promise<void> {
  const account = user === undefined ? undefined : findAccount(user);
  if (account === undefined || isOwnAccount(account)) return rename(from, to);
  const [program, ...options] = switchTo(account);
  await promisify(execFile)(program, [...options, '/bin/mv', '--', from, to], { env: {} });
}
