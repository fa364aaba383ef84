// What would go wrong in a plan: deadlines that are missed, work that has no time, and starts that are not made.
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { listNames } from '@estafet/shared/names';
import { formatDuration } from '@estafet/shared/time/durations';
import type { DeadlineView, UnmadeStart, UnplacedWork } from '../../../lib/types.ts';
import { capital, count } from '../../../lib/words.ts';
import { Card } from '../../../ui/page.tsx';
import { ShortList } from '../../../ui/short-list.tsx';
import { StatusIcon } from '../../../ui/status.tsx';
import { formatDate, Time } from '../../../ui/time.tsx';
import { pathOf } from './rows.ts';

export function MissedDeadlines({ deadlines }: { deadlines: DeadlineView[] }): ReactNode {
  const missed = deadlines.filter(({ verdict }) => verdict !== 'kept');
  if (missed.length === 0) return null;
  return (
    <Card title="Deadlines missed" tools={<span className="quiet">{`${missed.length} of ${deadlines.length}`}</span>}>
      <ShortList className="entries noted" items={missed} first={2}>
        {({ table, date, workload, deadline, endedAt, verdict, why }) => (
          <>
            <StatusIcon status="warning" />
            <span>
              <strong>{workload === null ? table : `${workload} of ${table}`}</strong> for {formatDate(date, 'day')} is
              due at <Time at={deadline} />, and{' '}
              {endedAt === null ? (
                `does not end ${verdict === 'blocked' ? 'by itself' : 'in time'}`
              ) : (
                <>
                  ends at <Time at={endedAt} />, {formatDuration(Date.parse(endedAt) - Date.parse(deadline))} late
                </>
              )}
              <small className="quiet">{why.map(({ text }) => text).join(' ')}</small>
            </span>
          </>
        )}
      </ShortList>
    </Card>
  );
}

export function Unplaced({ unplaced }: { unplaced: UnplacedWork[] }): ReactNode {
  if (unplaced.length === 0) return null;
  const total = unplaced.reduce((sum, each) => sum + each.count, 0);
  return (
    <Card title="Work that cannot be placed" tools={<span className="quiet">{count(total, 'workload')}</span>}>
      <ShortList className="entries noted" items={unplaced} first={2}>
        {(blocker) => {
          const { table, date, workload, status, reason, workloads } = blocker;
          const others = workloads.filter(
            (each) => each.table !== table || each.date !== date || each.workload !== workload,
          );
          const names = others
            .slice(0, 8)
            .map((each) => (each.table === table ? each.workload : `${each.table}/${each.workload}`));
          const rest = blocker.count - (workloads.length - others.length) - names.length;
          return (
            <>
              <StatusIcon status={status} />
              <span>
                <Link href={pathOf(blocker) ?? ''}>{workload}</Link> of {table} for {formatDate(date, 'day')}
                <small className="quiet">
                  {reason}
                  {names.length > 0 && ` Behind it: ${listNames(names)}${rest > 0 ? ` and ${rest} more` : ''}.`}
                </small>
              </span>
            </>
          );
        }}
      </ShortList>
    </Card>
  );
}

export function UnmadeStarts({ unmade }: { unmade: UnmadeStart[] }): ReactNode {
  if (unmade.length === 0) return null;
  return (
    <Card title="Starts that are not made">
      <ShortList className="entries noted" items={unmade} first={4}>
        {({ table, date, plannedAt, count: starts, reason }) => (
          <>
            <StatusIcon status="missed" />
            <span>
              <strong>{table}</strong> for {formatDate(date, 'day')}, at <Time at={plannedAt} />
              {starts > 1 && ` and ${count(starts - 1, 'more time')}`}
              <small className="quiet">{capital(reason)}.</small>
            </span>
          </>
        )}
      </ShortList>
    </Card>
  );
}
