// How a simulated night of several tables would go. The deadlines that it would miss come first.
import { useMemo, type ReactNode } from 'react';
import { WEB_LIMITS } from '@estafet/shared/limits';
import { useRead } from '../../lib/queries.ts';
import type { InputOf, PlannedRun, SiteSimulation } from '../../lib/types.ts';
import { count } from '../../lib/words.ts';
import { Counts } from '../../ui/counts.tsx';
import { Card, Loaded } from '../../ui/page.tsx';
import { ShortList } from '../../ui/short-list.tsx';
import { Badge, StatusIcon, toneOf } from '../../ui/status.tsx';
import { Time } from '../../ui/time.tsx';
import { HostChart, type Work } from './hosts/host-chart.tsx';
import { MissedDeadlines, UnmadeStarts } from './hosts/troubles.tsx';
import { useSuppositions } from './suppositions.tsx';

export function SiteOutcome(night: InputOf<'simulateSite'>): ReactNode {
  const played = useRead('simulateSite', { ...night, ...useSuppositions() }, { everyMs: WEB_LIMITS.replanMs });
  return <Loaded from={played}>{(simulation) => <Night simulation={simulation} />}</Loaded>;
}

function Night({ simulation }: { simulation: SiteSimulation }): ReactNode {
  const { status, cycles, deadlines, notes } = simulation;
  const work = useMemo(() => workOf(simulation), [simulation]);
  const ordered = cycles.toSorted((a, b) => Number(a.status === 'complete') - Number(b.status === 'complete'));
  const isKept = deadlines.length > 0 && !simulation.late;
  return (
    <>
      <MissedDeadlines deadlines={deadlines} />
      <Card
        title="How it would go"
        tools={
          <div className="row">
            {isKept && <Badge status="met">{count(deadlines.length, 'deadline')} kept</Badge>}
            {cycles.length > 0 && <Badge status={status}>{status === 'active' ? 'Waits for ever' : undefined}</Badge>}
          </div>
        }
      >
        <ShortList className="entries noted" items={ordered} first={6}>
          {(cycle) => {
            const undone = cycle.status === 'complete' ? [] : cycle.workloads.filter(({ handled }) => !handled);
            const cause =
              undone.find((each) => ['bad', 'warn'].includes(toneOf(each.status)) && each.status !== 'bypassed') ??
              undone.find((each) => each.status === 'waiting');
            return (
              <>
                <StatusIcon status={cycle.status} />
                <span>
                  <span className="row">
                    <strong>{cycle.table}</strong>
                    <span>
                      <Time at={cycle.startedAt} /> to {cycle.endedAt ? <Time at={cycle.endedAt} /> : 'no end'}
                    </span>
                    <Counts of={cycle} brief />
                  </span>
                  {cause && (
                    <small className="quiet">
                      {cause.name}: {cause.reason}
                    </small>
                  )}
                </span>
              </>
            );
          }}
        </ShortList>
        <p className="card-foot quiet">{['Nothing was run.', ...notes].join(' ')}</p>
      </Card>
      <UnmadeStarts unmade={simulation.unmade} />
      {work && <HostChart work={work} />}
    </>
  );
}

/** The chart ends with the last job, or with a deadline that is not much later. */
function workOf({ cycles, deadlines, windows, timezone }: SiteSimulation): Work | undefined {
  const runs = cycles.flatMap(({ table, date, cycle, workloads }) =>
    workloads.flatMap(({ name, system, status, runs: run, startedAt, endedAt }): PlannedRun | [] => {
      const standing = { isOpen: false, isBackfill: false, phase: 'planned', status } as const;
      return system && startedAt
        ? { table, date, cycle, workload: name, run, system, startedAt, endedAt, ...standing }
        : [];
    }),
  );
  const [first] = runs.sort((a, b) => Date.parse(a.startedAt) - Date.parse(b.startedAt));
  if (!first) return undefined;
  const start = Date.parse(first.startedAt);
  const end = runs.reduce((last, run) => Math.max(last, Date.parse(run.endedAt ?? run.startedAt)), start + 1000);
  const near = deadlines.map(({ deadline }) => Date.parse(deadline)).filter((at) => at - end < end - start);
  const last = near.reduce((latest, at) => Math.max(latest, at), end);
  const names = [...new Set(runs.map(({ system }) => system))].sort();
  return {
    ...{ runs, deadlines, windows, timezone, from: first.startedAt },
    to: new Date(last + (last - start) * 0.03).toISOString(),
    systems: names.map((name) => ({ name, slots: 0, note: null })),
  };
}
