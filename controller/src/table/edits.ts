// What an operator can change in a table for one cycle, and the definition that results. Edits are stored as they were
// checked, so applying them judges nothing: one that names a workload which the table lacks does nothing.
import type { Env } from '@estafet/protocol/jobs';
import { fold, sameName } from '@estafet/shared/names';
import type { TimeOfDay } from '@estafet/shared/time/types';
import type { Deadline, JobTrigger, TableDefinition, Trigger, TriggerQuorum, Workload } from './definition.ts';

export type Alteration =
  | { key: 'system'; systems: string[] }
  | { key: 'priority'; priority: number }
  | { key: 'deadline'; deadline: Deadline }
  /** The ends of its window. */
  | { key: 'from' | 'to'; time: TimeOfDay }
  | { key: 'after' | 'not-after'; trigger: JobTrigger }
  | { key: 'set'; name: string; value: string };

export type Edit = { workload: string } & (Alteration | { key: 'add'; definition: Workload });

/** It shares with `table` every workload that it leaves alone. */
export function withEdits(table: TableDefinition, edits: readonly Edit[]): TableDefinition {
  if (edits.length === 0) return table;
  const workloads = new Map(table.workloads.map((workload) => [fold(workload.name), workload]));
  const update = (name: string, change: (workload: Workload) => Workload): void => {
    const workload = workloads.get(fold(name));
    if (workload) workloads.set(fold(name), change(workload));
  };
  const added = edits.flatMap((edit) => (edit.key === 'add' ? edit.definition : []));
  for (const workload of added) if (!workloads.has(fold(workload.name))) workloads.set(fold(workload.name), workload);
  for (const { fetch = [], reads = [] } of added) {
    for (const { job, file } of fetch)
      update(job, (source) => ({ ...source, offers: [...new Set([...(source.offers ?? []), file])] }));
    for (const { job, table: other = table.name } of reads)
      if (sameName(other, table.name)) update(job, (source) => ({ ...source, isRead: true }));
  }
  for (const edit of edits) if (edit.key !== 'add') update(edit.workload, (workload) => altered(workload, edit));
  return { ...table, workloads: [...workloads.values()] };
}

export function altered(workload: Workload, alteration: Alteration): Workload {
  switch (alteration.key) {
    case 'system':
      return { ...workload, systems: alteration.systems };
    case 'priority':
      return { ...workload, priority: alteration.priority };
    case 'deadline':
      return { ...workload, deadline: alteration.deadline };
    case 'from':
    case 'to': {
      const time = { ...workload.when?.time, [alteration.key]: alteration.time };
      return { ...workload, when: { ...workload.when, time } };
    }
    case 'after':
      return awaits(workload, alteration.trigger)
        ? workload
        : { ...workload, after: [...workload.after, [alteration.trigger]] };
    case 'not-after':
      return withoutTriggers(workload, (trigger) => isCoveredBy(trigger, alteration.trigger));
    case 'set':
      return withValue(workload, alteration.name, alteration.value);
  }
}

/** Whether a trigger is on that job, or on that step of it. */
export function isCoveredBy(trigger: Trigger, named: JobTrigger): boolean {
  if (trigger.kind !== 'job' || !sameName(trigger.job, named.job)) return false;
  const fits = (key: 'step' | 'procstep'): boolean =>
    named[key] === undefined || sameName(trigger[key] ?? '', named[key]);
  return sameName(trigger.table ?? '', named.table ?? '') && fits('step') && fits('procstep');
}

function awaits({ after }: Workload, wanted: JobTrigger): boolean {
  const isSame = (trigger: Trigger): boolean =>
    trigger.kind === 'job' &&
    isCoveredBy(trigger, wanted) &&
    isCoveredBy(wanted, trigger) &&
    trigger.match === wanted.match &&
    (trigger.cc ?? trigger.on ?? trigger.optional) === undefined;
  return after.some((triggers) => triggers.length === 1 && triggers.every(isSame));
}

/** They count neither for nor against their groups, as if their workloads were deleted. */
function withoutTriggers(workload: Workload, isUnwanted: (trigger: Trigger) => boolean): Workload {
  if (!workload.after.some((triggers) => triggers.some(isUnwanted))) return workload;
  const after: Trigger[][] = [];
  const quorums: Record<number, TriggerQuorum> = {};
  workload.after.forEach((triggers, group) => {
    const kept: Trigger[] = [];
    const places = triggers.map((trigger) => (isUnwanted(trigger) ? undefined : kept.push(trigger) - 1));
    if (kept.length === 0) return;
    const quorum = workload.quorums?.[group];
    if (quorum) quorums[after.length] = renumbered(quorum, places);
    after.push(kept);
  });
  return { ...workload, after, quorums: Object.keys(quorums).length > 0 ? quorums : undefined };
}

function renumbered(quorum: TriggerQuorum, places: (number | undefined)[]): TriggerQuorum {
  const of = quorum.of.flatMap((part): TriggerQuorum['of'] => {
    if (typeof part === 'number') return [places[part] ?? []].flat();
    return [renumbered(part, places)].filter((inner) => inner.of.length > 0);
  });
  return { ...quorum, of, atLeast: quorum.atLeast && Math.min(quorum.atLeast, of.length) };
}

/** The value takes the place of whatever the workload and its steps give that variable. */
function withValue(workload: Workload, name: string, value: string): Workload {
  const without = (env: Env | undefined): Env | undefined =>
    env && Object.fromEntries(Object.entries(env).filter(([key]) => key !== name));
  const { body, env, values } = workload;
  const reads = workload.reads?.filter(({ variable }) => variable !== name);
  return {
    ...workload,
    body:
      body.kind === 'steps'
        ? { ...body, steps: body.steps.map((step) => ({ ...step, env: without(step.env) })) }
        : body,
    env: without(env),
    reads: reads?.length ? reads : undefined,
    values: { ...values, [name]: value },
  };
}

/** After `table rename`: an added workload may name earlier cycles of its own table. */
export function withTableRenamed<Each extends Edit>(edit: Each, from: string, to: string): Each {
  const renamed = <Part extends object>(part: Part): Part =>
    'table' in part && typeof part.table === 'string' && sameName(part.table, from) ? { ...part, table: to } : part;
  if (edit.key === 'after' || edit.key === 'not-after') return { ...edit, trigger: renamed(edit.trigger) };
  if (edit.key !== 'add') return edit;
  const { after, reads } = edit.definition;
  const named = { after: after.map((triggers) => triggers.map(renamed)), reads: reads?.map(renamed) };
  return { ...edit, definition: { ...edit.definition, ...named } };
}
