// What would go wrong in a plan: deadlines that are missed, work that has no time, and starts that are not made.
import type { ReactNode } from 'react';
import { Link } from 'wouter';

import { formatDuration } from '@estafet/shared/time/durations';
import { alsoUnplaced } from '../../../../../src/contract/display.ts';
import type { DeadlineView, HostPlan, UnmadeStart, UnplacedWork } from '../../../lib/types.ts';
import { capital, count } from '../../../lib/words.ts';
import { Card, Notice } from '../../../ui/page.tsx';
import { ShortList } from '../../../ui/short-list.tsx';
import { StatusIcon } from '../../../ui/status.tsx';
import { formatDate, Time } from '../../../ui/time.tsx';
import { pathOf } from './rows.ts';

/** Above the chart, which may be long. */
export function Summary({ deadlines, unplaced, unmade }: HostPlan): ReactNode {
  const missed = deadlines.filter(({ verdict }) => verdict !== 'kept').length;
  const total = (items: { count: number }[]): number => items.reduce((sum, each) => sum + each.count, 0);
  const parts = [
    missed > 0 && `${count(missed, 'deadline is', 'deadlines are')} missed.`,
    unplaced.length > 0 && `${count(total(unplaced), 'workload')} cannot be placed.`,
    unmade.length > 0 && `${count(total(unmade), 'start is', 'starts are')} not made.`,
  ].filter(Boolean);
  if (parts.length === 0) return null;
  return (
    <Notice kind="warning">
      {parts.join(' ')} <a href="#causes">See why</a>
    </Notice>
  );
}

export function MissedDeadlines({ deadlines }: { deadlines: DeadlineView[] }): ReactNode {
  const missed = deadlines.filter(({ verdict }) => verdict !== 'kept');
  if (missed.length === 0) return null;
  return (
    <Card title="Deadlines missed" tools={<span className="quiet">{`${missed.length} of ${deadlines.length}`}</span>}>
      <ShortList className="entries noted" items={missed} first={3}>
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
              {why.map(({ text }, index) => (
                <small key={index} className="quiet">
                  {text}
                </small>
              ))}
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
      <ShortList className="entries noted" items={unplaced} first={4}>
        {(blocker) => {
          const { table, date, workload, status, reason } = blocker;
          return (
            <>
              <StatusIcon status={status} />
              <span>
                <Link href={pathOf(blocker) ?? ''}>{workload}</Link> of {table} for {formatDate(date, 'day')}
                <small className="quiet">
                  {reason} {alsoUnplaced(blocker)}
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
