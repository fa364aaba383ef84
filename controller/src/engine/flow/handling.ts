// A failure is handled once a workload has started whose trigger shows that its author planned for it.
import { fold } from '@estafet/shared/names';
import type { JobTrigger } from '../../table/definition.ts';
import { triggerKey } from '../state/trigger-keys.ts';
import { findWork, workAt } from '../state/lookup.ts';
import type { Edge } from '../state/plan.ts';
import type { Cycle, State, Work } from '../state/state.ts';
import { hasStarted, plansFor } from '../state/verdicts.ts';

export function isHandled(state: State, failed: Work): boolean {
  const { cycle, index, record } = failed;
  const handles = (other: Cycle, { target, trigger }: Edge<JobTrigger>): boolean => {
    const handler = workAt(other, target);
    return hasStarted(handler.record) && plansFor(record, trigger) && sourceOf(state, handler, trigger) === failed;
  };
  if (cycle.plan.edgesFrom(index).some((edge) => handles(cycle, edge))) return true;
  const table = fold(cycle.head.table);
  return [...(state.watchers.get(table) ?? [])].some((watcher) =>
    watcher.plan.foreign
      .get(table)
      ?.get(fold(record.name))
      ?.some((edge) => handles(watcher, edge)),
  );
}

/** Has the failures that this workload's start may handle looked at again. */
export function reconsiderFailuresBefore(state: State, work: Work): void {
  for (const group of work.workload.after) {
    for (const trigger of group) {
      const source = trigger.kind === 'job' && trigger.cc !== undefined ? sourceOf(state, work, trigger) : undefined;
      if (source?.record.status === 'failed') state.agenda.works.add(source);
    }
  }
}

function sourceOf(state: State, { cycle, record }: Work, trigger: JobTrigger): Work | undefined {
  const source =
    trigger.table === undefined ? cycle : state.cycles.get(record.heard?.[triggerKey(trigger)]?.source ?? '');
  return source && findWork(source, trigger.job);
}
