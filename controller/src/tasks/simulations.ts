// The tasks that play a copy of the site.
import { invalid } from '@estafet/shared/errors';
import { formatFinding, hasErrors } from '@estafet/shared/findings';
import type { Instant } from '@estafet/shared/time/types';
import { sees } from '../access/caller.ts';
import type { HostPlan, SiteSimulation } from '../contract/shapes/site-plan.ts';
import type { Simulation } from '../contract/shapes/tables.ts';
import { decodeDocument } from '../documents/formats.ts';
import type { CycleRecord } from '../engine/state/cycle-records.ts';
import { ensure, required } from '../engine/state/lookup.ts';
import { Plan } from '../engine/state/plan.ts';
import type { Reach } from '../engine/state/site-records.ts';
import type { State } from '../engine/state/state.ts';
import { buildCycle } from '../engine/state/tracking.ts';
import { hostPlan, type PlanRequest } from '../planning/host-plan.ts';
import { loadInto, stateOfCopy } from '../planning/playable.ts';
import type { WhatIf } from '../planning/scenario.ts';
import { simulateSite, simulateTable } from '../planning/simulate.ts';
import type { TableDefinition } from '../table/definition.ts';
import type { TableSource } from '../table/source.ts';
import { calendarDateAt } from '../time/clock.ts';
import { withoutActors } from '../views/actors.ts';

interface OnCopy {
  /** The parts of a snapshot, as JSON. */
  copy: string[];
  now: Instant;
}

export interface TableTask extends OnCopy {
  table: string;
  whatIf: WhatIf;
}

export interface SiteTask extends OnCopy {
  named: string[];
  sources: TableSource[];
  whatIf: WhatIf;
  /** The tables that the caller may see. */
  reach: Reach;
}

export interface PlanTask extends OnCopy, Omit<PlanRequest, 'sees'> {
  reach: Reach;
  /** Cycles as the store keeps them, each with its table's present name and the place of its definition among the task's. */
  archives: { text: string; table: string; definition: number }[];
}

export function playTable({ copy, table, whatIf, now }: TableTask): Promise<Simulation> {
  return simulateTable(stateOfCopy(copy), table, whatIf, now);
}

export async function playSite({ copy, named, sources, whatIf, reach, now }: SiteTask): Promise<SiteSimulation> {
  const state = stateOfCopy(copy);
  const given = sources.length > 0 ? await tablesIn(sources, state.site.timezone, now) : [];
  for (const table of given) loadInto(state, table, now);
  const request = { whatIf, named: [...named, ...given.map(({ name }) => name)], sees: sightOf(reach), now };
  return redacted(reach, state, await simulateSite(state, request));
}

export async function playPlan(
  { copy, archives, reach, ...request }: PlanTask,
  definitions: TableDefinition[],
): Promise<HostPlan> {
  const state = stateOfCopy(copy);
  const plans = new Map<number, Plan>();
  const past = archives.map(({ text, table, definition }) => {
    const record = { ...decodeDocument<CycleRecord>(text, 'A past cycle'), table };
    const plan = ensure(plans, definition, () => new Plan(required(definitions[definition], 'table'), record.version));
    return buildCycle(record, plan);
  });
  return redacted(reach, state, await hostPlan(state, past, { ...request, sees: sightOf(reach) }));
}

async function tablesIn(sources: TableSource[], timezone: string, now: Instant): Promise<TableDefinition[]> {
  const { readTables } = await import('../table/read.ts');
  const { tables, findings } = await readTables(sources, { timezone, today: calendarDateAt(timezone, now) });
  if (hasErrors(findings)) throw invalid(findings.map(formatFinding).join('\n'));
  return tables.map(({ table }) => table);
}

function sightOf(tables: Reach): (table: string | undefined) => boolean {
  return (table) => sees({ tables }, table);
}

function redacted<Answer extends object>(tables: Reach, state: State, answer: Answer): Answer {
  return tables === null ? answer : withoutActors({ tables }, state, answer);
}
