// Each run as a stretch of time on a host, whether it is real or was played.
import type { Instant } from '@estafet/shared/time/types';
import type { PlannedRun } from '../contract/shapes/site-plan.ts';
import { isBackfill, type Run } from '../engine/state/cycle-records.ts';
import { startOfRun } from '../engine/state/durations.ts';
import { runIdOf } from '../engine/state/lookup.ts';
import type { Cycle } from '../engine/state/state.ts';
import type { VirtualSite } from './virtual-site.ts';

type Bar = Omit<PlannedRun, 'startedAt' | 'endedAt'> & { start: Instant; end?: Instant };

/** The runs that are on record before anything is played, each with whether it had ended. */
export function realRunsOf(cycles: Cycle[]): Map<Run, 'ran' | 'running'> {
  const runs = cycles.flatMap(({ works }) => works.flatMap(({ record }) => record.runs));
  return new Map(runs.map((run) => [run, run.endedAt === undefined ? 'running' : 'ran']));
}

export function barsOf(site: VirtualSite, cycle: Cycle, isOpen: boolean, real: Map<Run, 'ran' | 'running'>): Bar[] {
  const { table, date, id } = cycle.head;
  const common = { table, date, cycle: id, isOpen, isBackfill: isBackfill(cycle.head) };
  return cycle.works.flatMap((work) =>
    work.record.runs.flatMap((run, index): Bar | [] => {
      const { system, endedAt, outcome, setBackMs } = run;
      if (system === null) return [];
      const played = site.spans.get(runIdOf(site.state, work, index + 1))?.end;
      const phase = real.get(run) ?? 'planned';
      const ended = endedAt === undefined ? 'ok' : !outcome ? 'unknown' : outcome.failed ? 'failed' : 'ok';
      return {
        ...{ ...common, workload: work.record.name, run: index + 1, system, phase },
        status: phase === 'running' ? 'running' : ended,
        start: startOfRun(run) ?? run.orderedAt,
        // A run is never recorded to end before it began, wherever the clock has gone.
        end: setBackMs === undefined ? (endedAt ?? played) : (played ?? (endedAt && endedAt - setBackMs)),
      };
    }),
  );
}

export function singleJobBars({ spans }: VirtualSite, running: Set<string>): Bar[] {
  return [...spans].flatMap(([runId, { order, system, start, end }]): Bar | [] => {
    if (!order) return [];
    const { table, date, workload } = order;
    const standing = running.has(runId)
      ? ({ phase: 'running', status: 'running' } as const)
      : ({ phase: 'planned', status: 'ok' } as const);
    return {
      table: table || null,
      date,
      cycle: null,
      isOpen: false,
      isBackfill: false,
      workload,
      run: 1,
      system,
      start,
      end,
      ...standing,
    };
  });
}
