// A cycle as boxes and lines. Each trigger is a line from the step that it names. The triggers of an `any` meet in
// an OR gate, those of a quorum in a gate with its count, and a workload's groups meet at its AND.
import { WEB_LIMITS } from '@estafet/shared/limits';
import { foldFamilies, type Row } from '../../../../src/contract/families.ts';
import type { Graph, QuorumView, TriggerView } from '../../lib/types.ts';
import { standingOf, type StatusName } from '../../ui/status.tsx';

type Verdict = TriggerView['state'];

type Node = Row<Graph['workloads'][number]>;

export interface StepRow {
  name: string;
  status: StatusName;
}

export type Box = { id: string; width: number; height: number } & (
  | { kind: 'workload'; workload: Node; steps: StepRow[]; moreSteps: number; joins: boolean }
  | { kind: 'event'; text: string; state: Verdict }
  | { kind: 'gate'; text: string; state: Verdict }
);

export interface Line {
  id: string;
  from: string;
  /** Without one it leaves from the job as a whole. */
  step?: string;
  to: string;
  label?: string;
  state: Verdict;
}

export interface Drawing {
  boxes: Box[];
  lines: Line[];
}

/** The style sheet draws to these. */
export const SIZES = {
  width: 158,
  familyWidth: 200,
  mostWidth: 360,
  letter: 9.5,
  besideName: 50,
  head: 52,
  step: 22,
  foot: 26,
  event: 46,
  gate: 30,
  gateLetter: 6,
} as const;

const idOf = (workload: string): string => workload.toUpperCase();

export function nodesOf({ workloads, families, unfolded }: Graph): Node[] {
  return foldFamilies(workloads, families, unfolded ?? undefined);
}

export function draw(graph: Graph): Drawing {
  const workloads = nodesOf(graph);
  const drawing: Drawing = { boxes: [], lines: [] };
  const present = new Set(workloads.map(({ name }) => idOf(name)));
  for (const workload of workloads) drawTriggers(drawing, workload, present);
  drawing.lines = merged(drawing, new Set(workloads.flatMap(({ name, folded }) => (folded ? idOf(name) : []))));
  for (const workload of workloads) drawing.boxes.push(boxOf(workload, drawing.lines));
  return drawing;
}

/** Of the lines from a folded family to one place, one is kept. It is open while any of them is. */
function merged({ boxes, lines }: Drawing, families: Set<string>): Line[] {
  const gates = new Set(boxes.flatMap(({ id, kind }) => (kind === 'gate' ? id : [])));
  const kept = new Map<string, Line>();
  for (const line of lines) {
    const isOfFamily = families.has(line.from);
    if (isOfFamily && line.from === line.to) continue;
    const key = isOfFamily ? JSON.stringify([line.from, line.to, line.step, line.label]) : line.id;
    const first = kept.get(key) ?? line;
    const order: Verdict[] = ['open', gates.has(line.to) ? 'met' : 'never'];
    const state = order.find((each) => each === first.state || each === line.state) ?? line.state;
    kept.set(key, { ...first, state });
  }
  return [...kept.values()];
}

function drawTriggers({ boxes, lines }: Drawing, workload: Node, present: Set<string>): void {
  let events = 0;
  for (const [place, all] of (workload.triggers ?? []).entries()) {
    const group = all.filter((trigger) => {
      if (trigger.state === 'gone') return false;
      return isInside(trigger) ? present.has(idOf(trigger.job)) : ++events <= WEB_LIMITS.graphEvents;
    });
    const groupId = `${idOf(workload.name)} ${place}`;
    const gates = gatesOf(all, workload.quorums?.[place]);
    const drawn = new Set<number>();
    // A gate is drawn only if a line leads to it.
    const entranceOf = (number: number | undefined): string => {
      const gate = gates[number ?? -1];
      if (number === undefined || !gate) return idOf(workload.name);
      const id = `${groupId} gate ${number}`;
      if (drawn.has(number)) return id;
      drawn.add(number);
      const { text, state, outer } = gate;
      const width = Math.max(SIZES.gate, SIZES.gateLetter * text.length + SIZES.gate / 2);
      boxes.push({ kind: 'gate', id, width, height: SIZES.gate, text, state });
      lines.push({ id, from: id, to: entranceOf(outer), state });
      return id;
    };
    for (const [index, trigger] of group.entries()) {
      const [id, { state }] = [`${groupId} ${index}`, trigger];
      const to = entranceOf(trigger.quorum ?? 0);
      if (isInside(trigger)) {
        lines.push({
          id,
          from: idOf(trigger.job),
          step: trigger.step ?? undefined,
          to,
          label: labelOf(trigger),
          state,
        });
      } else {
        boxes.push({ kind: 'event', id, width: SIZES.width, height: SIZES.event, text: trigger.expected, state });
        lines.push({ id, from: id, to, state });
      }
    }
  }
}

function gatesOf(
  triggers: TriggerView[],
  quorums: QuorumView[] = [],
): { text: string; state: Verdict; outer?: number }[] {
  if (quorums.length > 0) {
    return quorums.map(({ state, actual, met, needed, total, quorum: outer }) => {
      return { text: actual === null ? 'OR' : `${met} of ${state === 'met' ? total : needed}`, state, outer };
    });
  }
  const state = (['met', 'open'] as const).find((best) => triggers.some((each) => each.state === best)) ?? 'never';
  return triggers.length > 1 ? [{ text: 'OR', state }] : [];
}

function isInside(trigger: TriggerView): trigger is TriggerView & { job: string } {
  return trigger.kind === 'job' && trigger.table === null && trigger.job !== null;
}

/** A plain success needs no label. */
function labelOf({ cc, expected }: TriggerView): string | undefined {
  if (/ starts( or is avoided)?$/.test(expected)) return 'on start';
  if (cc === null || cc === 'ok') return undefined;
  return /^(failed|abend)/.test(cc) ? cc : `cc ${cc}`;
}

function boxOf(workload: Node, lines: Line[]): Box {
  const id = idOf(workload.name);
  const steps: StepRow[] = workload.steps.map((step) => ({
    name: step.name,
    status: standingOf(step, workload.status),
  }));
  const leaving = new Set<StepRow>();
  for (const line of lines) {
    if (line.from !== id || line.step === undefined) continue;
    // A trigger on a step that calls a procedure is met by the procedure's last step.
    const wanted = idOf(line.step);
    let row = steps.findLast(({ name }) => idOf(name) === wanted || idOf(name).startsWith(`${wanted}.`));
    if (!row) steps.push((row = { name: line.step, status: workload.folded ? line.state : 'waiting' }));
    leaving.add(row);
    line.step = row.name;
  }
  const telling = (step: StepRow): boolean =>
    leaving.has(step) || step.status === 'failed' || step.status === 'unknown';
  const shown = steps.length > 1 && steps.length <= WEB_LIMITS.graphSteps ? steps : steps.filter(telling);
  const rows = steps.length === 1 && leaving.size === 0 ? [] : shown;
  const moreSteps = steps.length > 1 ? steps.length - rows.length : 0;
  const hides = workload.hiddenPredecessors + workload.hiddenSuccessors > 0;
  const stepsHeight = (rows.length + (moreSteps > 0 ? 1 : 0)) * SIZES.step;
  return {
    kind: 'workload',
    id,
    // Long names often differ only at their ends.
    width: Math.min(
      SIZES.mostWidth,
      Math.max(
        workload.folded ? SIZES.familyWidth : SIZES.width,
        SIZES.besideName + SIZES.letter * workload.name.length,
      ),
    ),
    height:
      SIZES.head + (stepsHeight && stepsHeight + 8) + (hides ? SIZES.foot : 0) + (workload.folded ? SIZES.foot : 0),
    workload,
    steps: rows,
    moreSteps,
    joins: (workload.triggers?.length ?? 0) > 1,
  };
}
