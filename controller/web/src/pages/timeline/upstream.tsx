// The part of the critical path that lies in other cycles, which the chart has no rows for.
import type { ReactNode } from 'react';
import type { UpstreamJob } from '../../lib/types.ts';
import { OtherJobLink } from '../../ui/other-job.tsx';
import { Card } from '../../ui/page.tsx';
import { ShortList } from '../../ui/short-list.tsx';
import { Badge } from '../../ui/status.tsx';
import { formatDate, Time } from '../../ui/time.tsx';

export function Upstream({ jobs }: { jobs: UpstreamJob[] }): ReactNode {
  const isLastBefore = (job: UpstreamJob): boolean => jobs[jobs.indexOf(job) + 1]?.leadsTo !== job.leadsTo;
  return (
    <Card title="The critical path in other cycles">
      <ShortList items={jobs} first={5} className="entries upstream">
        {(job) => (
          <>
            <span className="row">
              <OtherJobLink job={job} />
              <span className="quiet">{formatDate(job.date)}</span>
              <Standing job={job} />
            </span>
            <span className="quiet">
              {job.start !== null && job.end !== null && (
                <>
                  <Time at={job.start} /> to <Time at={job.end} />
                </>
              )}
              {isLastBefore(job) && `${job.end === null ? 'Before' : ', then'} ${job.leadsTo}`}
            </span>
          </>
        )}
      </ShortList>
    </Card>
  );
}

function Standing({ job: { status } }: { job: UpstreamJob }): ReactNode {
  if (status === 'planned') return <Badge status="info">Planned</Badge>;
  if (status === 'unplanned') return <Badge status="warning">No start is planned</Badge>;
  return status && <Badge status={status} />;
}
