// From a studied table to what the engine loads. It is done a slice to a turn, so that dispatch goes on meanwhile.
import type { Clock } from '@estafet/shared/clock';
import { Plan } from '../engine/state/plan.ts';
import { nextTurn } from '../lib/pauses.ts';
import type { StudiedTable } from '../tasks/table-study.ts';
import type { TableDefinition, Workload } from '../table/definition.ts';

export async function definitionIn({ headText, workloadTexts }: StudiedTable, clock: Clock): Promise<TableDefinition> {
  const workloads: Workload[] = [];
  for (const text of workloadTexts) {
    if (workloads.length > 0) await nextTurn(clock);
    workloads.push(...(JSON.parse(text) as Workload[]));
  }
  return { ...(JSON.parse(headText) as TableDefinition), workloads };
}

export function planOf(definition: TableDefinition, version: number, clock: Clock): Promise<Plan> {
  return Plan.inTurns(definition, version, () => nextTurn(clock));
}
