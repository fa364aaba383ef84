// Release 1.0.0 could refuse a command halfway, keep its first facts in memory only, and then journal what followed
// from them. Such a later fact names something that the journal never had, and cannot be applied.
import { fold } from '@estafet/shared/names';
import type { Fact } from '../engine/state/facts.ts';
import { findWork } from '../engine/state/lookup.ts';
import type { State } from '../engine/state/state.ts';

const ON_A_RUN = new Set<Fact['type']>(['run-started', 'step-ended', 'run-muted', 'run-cancelling', 'run-ended']);

/** What the fact names and the state lacks, in words. */
export function missingSubjectOf(state: State, fact: Fact): string | undefined {
  if ('cycle' in fact) {
    const cycle = state.cycles.get(fact.cycle);
    if (!cycle) return `cycle ${fact.cycle}`;
    if (!('workload' in fact)) return undefined;
    const runs = findWork(cycle, fact.workload)?.record.runs;
    const isMissing = !runs || (runs.length === 0 && ON_A_RUN.has(fact.type));
    return isMissing ? `${fact.workload} of cycle ${fact.cycle}` : undefined;
  }
  if (fact.type === 'cycle-recalled') {
    const { table, id } = fact.record;
    return state.tables.get(fold(table))?.record.ledger.some((entry) => entry.id === id) ? undefined : `cycle ${id}`;
  }
  if (fact.type === 'question-answered')
    return state.questions.has(fact.number) ? undefined : `question ${fact.number}`;
  return 'runId' in fact && !state.singleJobs.has(fact.runId) ? `job ${fact.runId}` : undefined;
}
