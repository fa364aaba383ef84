import './strip.css';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { cyclePath } from '../../lib/paths.ts';
import type { BackfillSummary, BackfillView } from '../../lib/types.ts';
import { StatusIcon, toneOf, wordFor } from '../../ui/status.tsx';
import { formatDate } from '../../ui/time.tsx';

type Day = BackfillView['dates'][number];

/** A line for each month, and a cell for each date. One that has a cycle leads to it. */
export function Strip({ backfill: { table, dates } }: { backfill: BackfillView }): ReactNode {
  const months = [...new Set(dates.map(({ date }) => date.slice(0, 7)))];
  return (
    <div className="strip">
      {months.map((month) => (
        <div key={month}>
          <span className="quiet">{formatDate(`${month}-01`, 'month')}</span>
          <ol>
            {dates
              .filter(({ date }) => date.startsWith(month))
              .map((day) => (
                <li key={day.date}>
                  <Cell table={table} day={day} />
                </li>
              ))}
          </ol>
        </div>
      ))}
    </div>
  );
}

function Cell({ table, day: { date, status, cycle, reason } }: { table: string; day: Day }): ReactNode {
  const label = `${formatDate(date)}: ${wordFor(status)}${reason === null ? '' : ` (${reason})`}`;
  const looks = { className: `strip-day ${toneOf(status)} ${status}`, title: label, 'aria-label': label };
  const inside = (
    <>
      {Number(date.slice(8))}
      <StatusIcon status={status} silent />
    </>
  );
  return cycle === null ? (
    <span role="img" {...looks}>
      {inside}
    </span>
  ) : (
    <Link href={cyclePath({ table, cycle })} {...looks}>
      {inside}
    </Link>
  );
}

export function DateCounts({ backfill }: { backfill: BackfillSummary }): ReactNode {
  return (
    <div className="counts">
      {(Object.entries(backfill.counts) as [Day['status'], number][]).map(([status, count]) => (
        <span key={status}>
          <StatusIcon status={status} silent />
          {count} {wordFor(status).toLowerCase()}
        </span>
      ))}
    </div>
  );
}
