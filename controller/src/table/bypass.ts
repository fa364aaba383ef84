// A bypassed workload meets every trigger that names it, even two that no real result could meet together.
import { ABEND, type Condition, isOk, meets, type OkCodes, type Outcome } from '@estafet/shared/conditions';
import type { JobTrigger, TableDefinition, Workload } from './definition.ts';
import { describeTrigger } from './describe.ts';

/** Distinct triggers on one workload that are compared, each with each. */
const MOST_SIDES = 50;

interface Side {
  waiter: string;
  trigger: JobTrigger;
}

/** By name, for each of these workloads whose bypass would open both sides of a branch, a sentence that says so. */
export function branchesOpenedBy(table: TableDefinition, bypassed: readonly Workload[]): Map<string, string> {
  const sides = sidesOf(table, bypassed);
  const warnings = new Map<string, string>();
  for (const workload of bypassed) {
    const all = [...(sides.get(workload.name)?.values() ?? [])];
    const [pair] = all.flatMap((a, n) => all.slice(n + 1).flatMap((b) => (areRivals(workload, a, b) ? [[a, b]] : [])));
    if (pair === undefined) continue;
    const both = pair.map(({ waiter, trigger }) => `${waiter} (${describeTrigger(trigger)})`).join(' and ');
    warnings.set(workload.name, `Bypassing ${workload.name} opens both sides of a branch: ${both}.`);
  }
  return warnings;
}

function sidesOf(table: TableDefinition, bypassed: readonly Workload[]): Map<string, Map<string, Side>> {
  const sides = new Map(bypassed.map(({ name }) => [name, new Map<string, Side>()]));
  for (const { name, after } of bypassed.length === 0 ? [] : table.workloads) {
    for (const group of after) {
      const named = group.filter((trigger) => trigger.kind === 'job').filter(({ job }) => sides.has(job));
      const counts = new Map<string, number>();
      for (const { job } of named) counts.set(job, (counts.get(job) ?? 0) + 1);
      for (const trigger of named) {
        // A group that takes either of two results is a join, not a side.
        if (trigger.table !== undefined || trigger.on === 'start' || counts.get(trigger.job) !== 1) continue;
        const [known, key] = [sides.get(trigger.job), describeTrigger(trigger)];
        if (known !== undefined && known.size < MOST_SIDES && !known.has(key))
          known.set(key, { waiter: name, trigger });
      }
    }
  }
  return sides;
}

function areRivals(workload: Workload, { trigger: a }: Side, { trigger: b }: Side): boolean {
  const isSameResult = a.step === b.step && a.procstep === b.procstep;
  // A job's success also says that each of its steps succeeded.
  const wantsSuccess = [a, b].some(({ step, cc = 'ok' }) => step === undefined && cc === 'ok');
  if (!isSameResult && !wantsSuccess) return false;
  const steps = workload.body.kind === 'steps' ? workload.body.steps : [];
  const tested = steps.filter(({ name }) => (a.step ?? b.step ?? name) === name);
  const oks = tested.length > 0 ? tested.map((step) => step.ok ?? workload.ok) : [workload.ok];
  const conditions = [a.cc ?? 'ok', b.cc ?? 'ok'];
  return !samplesOf(conditions, oks).some((outcome) => conditions.every((condition) => meets(condition, outcome)));
}

/** Results on both sides of every edge that the conditions have: if any result meets them all, one of these does. */
function samplesOf(conditions: Condition[], oks: OkCodes[]): Outcome[] {
  const edges = [0, ...oks.flat(), ...(conditions.join().match(/\b\d+/g) ?? []).map(Number)];
  const codes = edges.flatMap((edge) => [edge - 1, edge, edge + 1]).filter((cc) => cc >= 0);
  const abends = [
    ABEND.timeLimit,
    ...conditions.filter((each) => each.startsWith('abend ')).map((each) => each.slice(6)),
  ];
  return [
    ...codes.map((cc) => ({ cc, abend: null, failed: !oks.some((ok) => isOk(cc, ok)) })),
    ...abends.map((abend) => ({ cc: null, abend, failed: true })),
  ];
}
