// The rows of the chart by host. However many runs a host has, it takes a few rows and a few hundred elements until it is unfolded.
import { tablePath, workloadPath } from '../../../lib/paths.ts';
import type { HostPlan, PlannedRun } from '../../../lib/types.ts';
import type { Scale } from '../../timeline/scale.ts';

export interface Bar extends PlannedRun {
  from: number;
  to: number;
}

export interface Host {
  name: string;
  note: string | null;
  bars: Bar[];
  /** Its runs side by side. Absent if they are too many to be told apart. */
  layers?: Bar[][];
}

export type Row =
  | { kind: 'host'; host: Host; isUnfolded: boolean }
  /** A further row of runs that overlap those of the host's first. */
  | { kind: 'layer'; host: Host; bars: Bar[] }
  | { kind: 'run'; host: Host; bar: Bar };

/** A stretch in which the same number of jobs run. */
export interface Load {
  from: number;
  to: number;
  jobs: number;
  hasFailure: boolean;
}

const MOST_BARS = 150;
const MOST_LAYERS = 4;
const LOAD_COLUMNS = 240;

export function hostsOf(systems: HostPlan['systems'], runs: PlannedRun[], scale: Scale): Host[] {
  const hosts = new Map(
    systems.map(({ name, note }): [string, Host] => [name.toLowerCase(), { name, note, bars: [] }]),
  );
  for (const run of runs) {
    const from = Math.max(scale.from, Date.parse(run.startedAt));
    const to = Math.min(scale.to, run.endedAt === null ? Infinity : Date.parse(run.endedAt));
    hosts.get(run.system.toLowerCase())?.bars.push({ ...run, from, to });
  }
  return [...hosts.values()].map((host) => ({ ...host, layers: layersOf(host.bars) }));
}

function layersOf(bars: Bar[]): Bar[][] | undefined {
  if (bars.length > MOST_BARS) return undefined;
  const layers: Bar[][] = [];
  for (const bar of bars) {
    const free = layers.find((layer) => (layer.at(-1)?.to ?? 0) <= bar.from);
    if (free) free.push(bar);
    else if (layers.push([bar]) > MOST_LAYERS) return undefined;
  }
  return layers;
}

export function rowsOf(hosts: Host[], isUnfolded: (host: Host) => boolean): Row[] {
  return hosts.flatMap((host): Row[] =>
    isUnfolded(host)
      ? [{ kind: 'host', host, isUnfolded: true }, ...host.bars.map((bar) => ({ kind: 'run' as const, host, bar }))]
      : [
          { kind: 'host', host, isUnfolded: false },
          ...(host.layers ?? []).slice(1).map((bars) => ({ kind: 'layer' as const, host, bars })),
        ],
  );
}

/** The most jobs that run at once, for each narrow column of the chart. */
export function loadOf(bars: Bar[], scale: Scale): Load[] {
  const columnMs = (scale.to - scale.from) / LOAD_COLUMNS;
  const columnOf = (at: number): number => Math.min(LOAD_COLUMNS - 1, Math.floor((at - scale.from) / columnMs));
  const peaks = Array<number>(LOAD_COLUMNS).fill(0);
  const turns = bars.flatMap(({ from, to }) => [
    { at: from, by: 1 },
    { at: Math.max(to, from + 1), by: -1 },
  ]);
  let [jobs, since] = [0, scale.from];
  for (const { at, by } of turns.sort((a, b) => a.at - b.at || a.by - b.by)) {
    for (let column = columnOf(since); at > since && column <= columnOf(at - 1); column++)
      peaks[column] = Math.max(peaks[column] ?? 0, jobs);
    [jobs, since] = [jobs + by, at];
  }
  const failures = new Set(bars.filter(hasFailed).map(({ from, to }) => columnOf(Math.max(from, to - 1))));
  const loads: Load[] = [];
  peaks.forEach((peak, column) => {
    const [from, last, hasFailure] = [scale.from + column * columnMs, loads.at(-1), failures.has(column)];
    if (last?.jobs === peak && last.hasFailure === hasFailure) last.to = from + columnMs;
    else loads.push({ from, to: from + columnMs, jobs: peak, hasFailure });
  });
  return loads.filter((load) => load.jobs > 0);
}

export function hasFailed({ status }: PlannedRun): boolean {
  return status !== 'ok' && status !== 'running';
}

/** A workload has a page once its cycle has started. Until then, its table has. */
export function pathOf({
  table,
  cycle,
  workload,
  isOpen,
}: Pick<PlannedRun, 'table' | 'cycle' | 'workload' | 'isOpen'>): string | undefined {
  if (table === null) return undefined;
  return isOpen && cycle !== null ? workloadPath({ table, cycle, workload }) : tablePath(table);
}
