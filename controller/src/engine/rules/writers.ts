// Whose job wrote a line, and whether a trigger means that job. Agents match a job by its name alone.
import { sameName } from '@estafet/shared/names';
import type { RuleEvent } from '../../table/definition.ts';
import type { Heard } from '../state/cycle-records.ts';
import { about, findWork, tableOfCycle } from '../state/lookup.ts';
import type { Plan } from '../state/plan.ts';
import type { Cycle, State, System } from '../state/state.ts';
import { mayHearAll } from '../state/reach.ts';

export interface Writer {
  /** Empty for a line that no table's job wrote. With an agent of release 1.0.0 there can be several, or no telling. */
  tables: string[] | undefined;
  cycle?: Cycle;
  /** Where it is known. */
  run?: Heard['writer'];
  /** Whose text it may be, where `tables` does not say. An operator's remote job belongs to '', the site. */
  owners?: string[];
}

export const NO_JOB: Writer = { tables: [] };

export function writerOfRun(state: State, runId: string): Writer {
  const job = state.singleJobs.get(runId);
  if (job) return job.order.table === '' ? { ...NO_JOB, owners: [''] } : { tables: [job.order.table] };
  // The last lines of a job can follow its end, and even its cycle's.
  const [, cycleId = '', name = '', number] = runId.split('/');
  const cycle = state.cycles.get(cycleId);
  const work = cycle && findWork(cycle, name);
  if (cycle) return { tables: [cycle.head.table], cycle, run: work && { ...about(work), run: Number(number) } };
  const table = tableOfCycle(state, cycleId);
  return table ? { tables: [table.record.name] } : NO_JOB;
}

/** An agent of release 1.0.0 names no run. It is then one of that name which runs there, or else the last that did. */
export function writerOfJob(state: State, system: System, job: string | undefined): Writer {
  if (job === undefined) return unknownWriter(state, system);
  const works = [...state.cycles.values()]
    .flatMap((cycle) => findWork(cycle, job) ?? [])
    .filter(({ record }) => sameName(record.runs.at(-1)?.system ?? '', system.record.name));
  const running = works.filter(({ record }) => record.status === 'running');
  const singleJobs = [...system.singleJobs].filter(
    ({ status, order }) => status === 'running' && sameName(order.workload, job),
  );
  const likely =
    running.length + singleJobs.length > 0 ? running : works.sort((a, b) => a.record.since - b.record.since).slice(-1);
  const tables = [...likely.map(({ cycle }) => cycle.head.table), ...singleJobs.map(({ order }) => order.table)];
  if (tables.length === 0) return unknownWriter(state, system);
  const work = tables.length === 1 ? likely[0] : undefined;
  return {
    tables: [...new Set(tables)],
    cycle: work?.cycle,
    run: work && { ...about(work), run: work.record.runs.length },
  };
}

function unknownWriter(state: State, { record: { name }, singleJobs }: System): Writer {
  const hasRunThere = ({ works }: Cycle): boolean =>
    works.some(({ record }) => record.runs.some(({ system }) => sameName(system ?? '', name)));
  const owners = [
    ...[...state.cycles.values()].filter(hasRunThere).map(({ head }) => head.table),
    ...[...singleJobs].map(({ order }) => order.table),
  ];
  return { tables: undefined, owners };
}

/** `plan` has the trigger. Where it also has the job that the trigger names, that job is meant. */
export function isMeant(state: State, writer: Writer, trigger: RuleEvent, plan: Plan): boolean {
  const { tables, owners = tables ?? [] } = writer;
  if (!mayHearAll(state, plan.table.name, owners)) return false;
  if (trigger.kind !== 'message' || tables === undefined) return true;
  const isOwn = trigger.job !== undefined && plan.indexOf(trigger.job) >= 0;
  const wanted = trigger.table ?? (isOwn ? plan.table.name : undefined);
  return wanted === undefined || tables.some((table) => sameName(table, wanted));
}
