// A cycle's timeline comes from the controller a page at a time. A simulation's is already here, whole.
import { useMemo, type ReactNode } from 'react';
import { useNow } from '../../lib/clock.ts';
import type { CycleAddress, Report, WorkloadPage } from '../../lib/types.ts';
import { Pager, useWorkloadPage } from '../../ui/workload-pager.tsx';
import { useChoice, workloadPath } from '../../lib/paths.ts';
import { useSettled } from '../../ui/controls.tsx';
import { Loaded } from '../../ui/page.tsx';
import { Time } from '../../ui/time.tsx';
import { holds } from '../../lib/words.ts';
import { Chart, startOf, useFolding } from './chart.tsx';
import { stillSince } from './scale.ts';
import { Upstream } from './upstream.tsx';

export function CycleTimeline({ address }: { address: CycleAddress }): ReactNode {
  const [[only], [text]] = [useChoice('only'), useChoice('find')];
  const [find, critical] = [useSettled(text), only !== ''];
  const page = useWorkloadPage({ ...address, order: 'timeline', find, critical, ...useFolding(find) });
  return (
    <Loaded from={page}>
      {(data) => (
        <>
          {data.upstream && <Upstream jobs={data.upstream} />}
          <PagedChart page={data} />
        </>
      )}
    </Loaded>
  );
}

function PagedChart({ page }: { page: WorkloadPage }): ReactNode {
  const { table, cycle, workloads } = page;
  const open = page.endedAt === null;
  const now = useNow(open);
  const still = open ? stillSince(page, now) : undefined;
  return (
    <Chart
      cycle={page}
      workloads={workloads}
      now={now}
      live={open && still === undefined}
      pathOf={(workload) => workloadPath({ table, cycle, workload })}
    >
      {still !== undefined && (
        <p className="card-foot quiet">
          Nothing has run since <Time at={still} seconds />, so the timeline ends there.
        </p>
      )}
      <Pager page={page} />
    </Chart>
  );
}

export function Timeline({ report }: { report: Report }): ReactNode {
  const [[only], [text]] = [useChoice('only'), useChoice('find')];
  const workloads = useMemo(
    () =>
      report.workloads.filter(
        (w) => startOf(w) !== null && (holds(w.name, text) || holds(w.description, text)) && (!only || w.critical),
      ),
    [report, text, only],
  );
  return <Chart cycle={report} workloads={workloads} now={useNow(false)} live={false} />;
}
