import type { Trigger } from '../definition.ts';
import type { SiteTables } from './site-tables.ts';
import { type WorkloadIndex, triggerPath } from './workload-index.ts';
import { type Link, WaitGraph } from './wait-graph.ts';

const NAMES_SHOWN = 8;

/** The number of each table's first workload in the graph. */
type Bases = Map<WorkloadIndex, number>;

/** Within tables and across them, where cycles of one date wait for each other. */
export function checkLoops(siteTables: SiteTables): void {
  const graph = new WaitGraph();
  const bases: Bases = new Map(siteTables.drafts.map((draft) => [draft, graph.grow(draft.table.workloads.length)]));

  /** The workload that must start before this trigger can be met, if one must. */
  const sourceOf = (trigger: Trigger, own: WorkloadIndex): number | undefined => {
    if (trigger.kind !== 'job' || (trigger.match ?? 'same-date') !== 'same-date') return undefined;
    const workloadIndex = trigger.table === undefined ? own : siteTables.rosterOf(trigger.table);
    const number = workloadIndex?.numberOf(trigger.job);
    if (workloadIndex === undefined || number === undefined) return undefined;
    if (trigger.optional === true && mayBeAvoided(workloadIndex, number)) return undefined;
    if (!bases.has(workloadIndex)) bases.set(workloadIndex, graph.grow(workloadIndex.table.workloads.length));
    return (bases.get(workloadIndex) ?? 0) + number;
  };

  // Loaded tables join the map as they are named, and this loop goes on into them.
  for (const [workloadIndex, base] of bases) {
    workloadIndex.table.workloads.forEach(({ after, quorums }, number) => {
      after.forEach((triggers, group) => {
        const sources = triggers.map((trigger) => sourceOf(trigger, workloadIndex));
        graph.addGroup({ node: base + number, group }, sources, quorums?.[group]);
      });
    });
  }
  for (const loop of graph.findLoops()) report(loop, bases);
}

function mayBeAvoided({ table, document }: WorkloadIndex, number: number): boolean {
  return table.workloads[number]?.when !== undefined || document?.isSound(['workloads', number, 'when']) === false;
}

function report(loop: Link[], bases: Bases): void {
  const tables = [...bases];
  const links = loop.flatMap(({ node, group }) => {
    const [workloadIndex, base = 0] = tables.findLast(([, first]) => first <= node) ?? [];
    return workloadIndex === undefined ? [] : { workloadIndex, number: node - base, group };
  });
  const start = links.findIndex(({ workloadIndex }) => workloadIndex.document !== undefined);
  const first = links[start];
  if (first === undefined) return;
  const names = [...links.slice(start), ...links.slice(0, start)].map(({ workloadIndex, number }) => {
    const { name, workloads } = workloadIndex.table;
    return `${workloads[number]?.name}${workloadIndex === first.workloadIndex ? '' : ` of table ${name}`}`;
  });
  first.workloadIndex.document?.error(triggerPath(first.number, first.group, 0), 'loop', describeLoop(names));
}

function describeLoop([first, ...others]: string[]): string {
  if (others.length === 0) {
    return `${first} waits for itself, so it can never start.\nFor its run of the date before, add "match: previous".`;
  }
  const hidden = others.length - NAMES_SHOWN;
  const chain = others.slice(0, NAMES_SHOWN).join(', which waits for ');
  const end = hidden > 0 ? `, and so on through ${hidden} more back to` : ', which waits for';
  return `${first} waits for ${chain}${end} ${first}.\nNone of them can ever start. Remove one of these triggers.`;
}
