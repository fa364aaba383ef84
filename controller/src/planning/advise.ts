// Finds end-of-job triggers that could be end-of-step triggers, and readers that race their writers.
// An edit is safe when every two steps that touch one file, and were in a sure order, still are.
import { invalid } from '@estafet/shared/errors';
import { PLANNING_LIMITS } from '@estafet/shared/limits';
import { listNames, sameName } from '@estafet/shared/names';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { required } from '../engine/state/lookup.ts';
import { isInside, Plan } from '../engine/state/plan.ts';
import type { Advice } from '../contract/shapes/tables.ts';
import type { JobTrigger, TableDefinition, Workload } from '../table/definition.ts';
import { type Access, type Conflict, conflictsIn, Precedence, stepsOf } from './precedence.ts';
import type { Subject } from './playable.ts';
import { simulate } from './simulate.ts';

interface Edit {
  target: number;
  trigger: JobTrigger;
  step: string;
  why: string;
}

export async function advise(subject: Subject, date: IsoDate | undefined, now: Instant): Promise<Advice> {
  const { table } = subject;
  const declaring = table.workloads.filter((workload) => stepsOf(workload).some(declares));
  if (declaring.length > PLANNING_LIMITS.advisedJobs) {
    throw invalid(`${declaring.length} jobs declare files; advice is given for up to ${PLANNING_LIMITS.advisedJobs}.`);
  }
  const conflicts = conflictsIn(table);
  const precedence = new Precedence(table, conflicts);
  const { edits, notes } = findEdits(
    table,
    conflicts.filter((conflict) => precedence.isOrdered(conflict)),
  );

  const lengthOf = async (version: TableDefinition): Promise<number> => {
    // Advice is on the table as it is written, and a standing hold would hide what an edit saves.
    const whatIf = { date, event: ['all'], standingFlags: false };
    const { startedAt, workloads } = await simulate({ ...subject, table: version }, whatIf, now);
    const start = Date.parse(startedAt);
    return workloads.reduce((last, { endedAt }) => Math.max(last, Date.parse(endedAt ?? startedAt)), start) - start;
  };
  const lengthMs = edits.length > 0 ? await lengthOf(table) : 0;
  const earlier: Advice['earlier'] = [];
  for (const edit of edits) {
    const { target, trigger, step, why } = edit;
    const savesMs = lengthMs - (await lengthOf(edited(table, [edit])));
    earlier.push({
      workload: workloadAt(table, target).name,
      from: trigger.job,
      to: `${trigger.job}.${step}`,
      savesMs,
      why,
    });
  }
  if (declaring.length === 0) notes.push('No step declares `inputs` or `outputs`, and advice is drawn from those.');
  if (edits.length > 0)
    notes.push('After such an edit, the successor will have started even if a later step of that job fails.');
  return {
    earlier: earlier.sort((a, b) => b.savesMs - a.savesMs),
    savesMs: edits.length > 0 ? lengthMs - (await lengthOf(edited(table, edits))) : 0,
    races: racesAmong(
      table,
      conflicts.filter((conflict) => !precedence.isOrdered(conflict)),
    ),
    notes,
  };
}

function declares({ inputs, outputs }: { inputs?: string[]; outputs?: string[] }): boolean {
  return inputs !== undefined || outputs !== undefined;
}

function workloadAt({ workloads }: TableDefinition, index: number): Workload {
  return required(workloads[index], 'such workload');
}

function edited(table: TableDefinition, edits: Edit[]): TableDefinition {
  const workloads = [...table.workloads];
  for (const { target, trigger, step } of edits) {
    const workload = required(workloads[target], 'such workload');
    workloads[target] = {
      ...workload,
      after: workload.after.map((group) => group.map((each) => (each === trigger ? { ...each, step } : each))),
    };
  }
  return { ...table, workloads };
}

/** Each is tried on top of those before it, so that all of them together are safe too. */
function findEdits(table: TableDefinition, ordered: Conflict[]): { edits: Edit[]; notes: string[] } {
  const plan = new Plan(table, 0);
  const [edits, notes]: [Edit[], string[]] = [[], []];
  for (const [target, { name, after, quorums }] of table.workloads.entries()) {
    // What a pattern stands for has no line of its own to edit.
    for (const trigger of after.flatMap((triggers, group) => (quorums?.[group] ? [] : triggers.filter(isInside)))) {
      if (trigger.step !== undefined || trigger.on || (trigger.cc ?? 'ok') !== 'ok') continue;
      const source = plan.indexOf(trigger.job);
      const steps = stepsOf(workloadAt(table, source));
      const fed = ordered.filter(
        ([writer, reader]) => writer.workload === source && reader.workload === target && !reader.writes,
      );
      const needed = fed.reduce((last, [{ step }]) => Math.max(last, step), 0);
      // With no file between them, the trigger stands for something that the declarations do not show.
      if (fed.length === 0 || needed === steps.length - 1) continue;
      if (edits.length >= PLANNING_LIMITS.advisedEdits)
        return { edits, notes: [...notes, `Only the first ${edits.length} edits are shown.`] };

      const silent = steps.slice(needed + 1).filter((step) => !declares(step));
      const first = Math.max(
        needed,
        steps.findLastIndex((step) => !declares(step)),
      );
      const why = `${name} ${fed.every(([, { isFetch }]) => isFetch) ? 'fetches' : 'reads'} ${listNames([...new Set(fed.map(([{ path }]) => path))], 3)}, and no later step of ${trigger.job} touches its files.`;
      const edit = steps
        .slice(first, -1)
        .filter((step) => step.if === undefined)
        .map((step): Edit => ({ target, trigger, step: step.name, why }))
        .find((candidate) => {
          const precedence = new Precedence(edited(table, [...edits, candidate]), ordered);
          return ordered.every((conflict) => precedence.isOrdered(conflict));
        });
      if (edit) edits.push(edit);
      else if (silent.length > 0) {
        notes.push(
          `${name} might start earlier, but nothing says which files ${listNames(silent.map((step) => `${trigger.job}.${step.name}`))} touch.`,
        );
      }
    }
  }
  return { edits, notes };
}

function racesAmong(table: TableDefinition, unordered: Conflict[]): Advice['races'] {
  const label = ({ workload, step }: Access): string => {
    const job = workloadAt(table, workload);
    return stepsOf(job).length > 1 ? `${job.name}.${stepsOf(job)[step]?.name}` : job.name;
  };
  const waitsForFile = ([writer, reader]: Conflict): boolean =>
    workloadAt(table, reader.workload).after.some((group) =>
      group.every(
        (each) =>
          each.kind === 'file' &&
          each.on === 'release' &&
          (each.glob === reader.path || sameName(each.job ?? '', workloadAt(table, writer.workload).name)),
      ),
    );
  return unordered
    .filter((conflict) => !conflict[1].writes && !conflict[1].isFetch && !waitsForFile(conflict))
    .map(([writer, reader]) => ({
      ...{ reader: label(reader), writer: label(writer), path: writer.path },
      fix: `Add ${label(writer)} to the \`after\` of ${workloadAt(table, reader.workload).name}.`,
    }));
}
