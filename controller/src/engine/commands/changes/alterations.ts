// From what an operator has typed to alterations. All of it is names, numbers, times and data: none of it is shell
// text, a console line or a listener.
import { checkName } from '@estafet/shared/documents/values';
import { invalid } from '@estafet/shared/errors';
import { fold, isPattern, isSystemName, matchesPattern, sameName } from '@estafet/shared/names';
import { parseDuration, parseTimeOfDay } from '@estafet/shared/time/durations';
import type { JobTrigger, Workload } from '../../../table/definition.ts';
import { describeAfter } from '../../../table/describe.ts';
import { type Alteration, isCoveredBy } from '../../../table/edits.ts';
import { nameOfTrigger } from '../../messages/changes.ts';
import { conflict, noSuch } from '../address.ts';
import type { Target } from './target.ts';

export interface Typed {
  systems?: string[];
  priority?: number;
  deadline?: string;
  /** Each is a time of day, or `[TABLE/]JOB[.step[.procstep]]`. */
  after?: string[];
  notAfter?: string[];
  values?: Record<string, string>;
}

/** No name holds a colon. */
function isTime(typed: string): boolean {
  return /^\s*\d+:/.test(typed);
}

export function alterationsOf(target: Target, workload: Workload, typed: Typed): Alteration[] {
  const { systems, priority, deadline, after = [], notAfter = [], values = {} } = typed;
  const alterations: Alteration[] = [];
  if (systems) alterations.push({ key: 'system', systems: systemsOf(target, systems) });
  if (priority !== undefined) alterations.push({ key: 'priority', priority });
  if (deadline !== undefined) {
    const read = deadline.includes(':') ? { at: parseTimeOfDay(deadline) } : { afterMs: parseDuration(deadline) };
    alterations.push({ key: 'deadline', deadline: read });
  }
  // Removals go first, so that one command can wait for a step in place of the whole job.
  for (const text of notAfter) {
    if (isTime(text)) alterations.push({ key: 'to', time: parseTimeOfDay(text) });
    else for (const trigger of triggersToLift(target, workload, text)) alterations.push({ key: 'not-after', trigger });
  }
  for (const text of after) {
    if (isTime(text)) alterations.push({ key: 'from', time: parseTimeOfDay(text) });
    else for (const trigger of triggersToAdd(target, workload, text)) alterations.push({ key: 'after', trigger });
  }
  for (const [name, value] of Object.entries(values)) alterations.push({ key: 'set', name, value });
  return alterations;
}

function systemsOf({ state }: Target, typed: string[]): string[] {
  const bad = typed.find((name) => !isSystemName(name));
  if (bad !== undefined) throw invalid(`"${bad}" cannot be the name of a system.`);
  return [...new Map(typed.map((name) => [fold(name), state.systems.get(fold(name))?.record.name ?? name])).values()];
}

function readTrigger({ state, current }: Target, typed: string): JobTrigger {
  const [, table, job, step, procstep] =
    /^(?:([^\s/.]+)\/)?([^\s/.]+)(?:\.([^\s/.]+))?(?:\.([^\s/.]+))?$/.exec(typed.trim()) ?? [];
  if (job === undefined)
    throw invalid(
      `"${typed}" is neither a workload nor a time. Write JOB, JOB.step, TABLE/JOB or a time such as 22:00.`,
    );
  for (const name of [table, isPattern(job) ? undefined : job, step, procstep]) if (name !== undefined) checkName(name);
  if (table === undefined || sameName(table, current.name)) return { kind: 'job', job, step, procstep };
  const other = state.tables.get(fold(table))?.record.name ?? table;
  return { kind: 'job', job, step, procstep, table: other, match: 'same-date' };
}

function triggersToAdd(target: Target, { name: waiter }: Workload, typed: string): JobTrigger[] {
  const trigger = readTrigger(target, typed);
  const { job, table } = trigger;
  if (table !== undefined) {
    if (isPattern(job)) throw invalid(`A pattern matches only workloads of its own table. Name one job of ${table}.`);
    return [trigger];
  }
  const names = target.current.workloads.map(({ name }) => name);
  const matching = names.filter((name) => matchesPattern(job, name) && !(isPattern(job) && name === waiter));
  if (matching.length > 0) return matching.map((name) => ({ ...trigger, job: name }));
  throw noSuch(`workload of ${target.current.name} ${isPattern(job) ? 'matching' : 'named'}`, job, names);
}

function triggersToLift(target: Target, workload: Workload, typed: string): JobTrigger[] {
  const named = readTrigger(target, typed);
  // Its own table's name is how a trigger on an earlier cycle is named.
  const tables = named.table === undefined && typed.includes('/') ? [undefined, target.current.name] : [named.table];
  const found = new Map<string, JobTrigger>();
  for (const trigger of workload.after.flat()) {
    if (trigger.kind !== 'job' || !matchesPattern(named.job, trigger.job)) continue;
    const lifted = tables
      .map((table) => ({ ...named, job: trigger.job, table }))
      .find((candidate) => isCoveredBy(trigger, candidate));
    if (lifted) found.set(nameOfTrigger(lifted), lifted);
  }
  if (found.size > 0) return [...found.values()];
  const awaited = workload.after.length > 0 ? `It waits until ${describeAfter(workload)}` : 'It has no trigger';
  throw conflict(`${workload.name} does not wait for ${typed}. ${awaited}.`);
}

/** A later alteration replaces an earlier one with the same subject. */
export function subjectOf(alteration: Alteration): string {
  if (alteration.key === 'set') return `set ${alteration.name}`;
  return 'trigger' in alteration ? `${alteration.key} ${fold(nameOfTrigger(alteration.trigger))}` : alteration.key;
}
