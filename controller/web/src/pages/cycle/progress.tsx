import './progress.css';
import type { ReactNode } from 'react';
import { formatDuration } from '@estafet/shared/time/durations';
import { useNow } from '../../lib/clock.ts';
import type { CycleView, FamilyCounts } from '../../lib/types.ts';
import { Counts, countsOf } from '../../ui/counts.tsx';
import { Name } from '../../ui/name.tsx';
import { OtherJobLink } from '../../ui/other-job.tsx';
import { Badge, toneOf } from '../../ui/status.tsx';
import { Time } from '../../ui/time.tsx';
import { count } from '../../lib/words.ts';

const SHOWN_FAMILIES = 5;

export function Progress({ cycle, families = [] }: { cycle: CycleView; families?: FamilyCounts[] }): ReactNode {
  return (
    <div className="progress">
      <div className="progress-bar" aria-hidden>
        {countsOf(cycle).map(([status, number]) => (
          <span key={status} className={`${toneOf(status)} ${status}`} style={{ flexGrow: number }} />
        ))}
      </div>
      <Counts of={cycle} />
      {families.slice(0, SHOWN_FAMILIES).map((family) => (
        <div key={family.name} className="row family-counts">
          <Name>{family.name}</Name>
          <Counts of={family} />
        </div>
      ))}
    </div>
  );
}

/** What the counts by status hide. */
export function Marks({ cycle: { lateWorkloads, mended, changed } }: { cycle: CycleView }): ReactNode {
  return (
    <>
      {lateWorkloads > 0 && <Badge status="warning">{count(lateWorkloads, 'workload')} late</Badge>}
      {mended > 0 && <Badge status="info">{count(mended, 'failure')} mended</Badge>}
      {changed > 0 && <Badge status="info">{count(changed, 'workload')} changed</Badge>}
    </>
  );
}

/** When it ended or will end, against its deadline. */
export function Outlook({ cycle, simulated = false }: { cycle: CycleView; simulated?: boolean }): ReactNode {
  const { status, startedAt, endedAt, expectedEnd, deadline, late, waitsFor } = cycle;
  const end = endedAt ?? (simulated ? null : expectedEnd);
  const spareMs = end !== null && deadline !== null ? Date.parse(deadline) - Date.parse(end) : undefined;
  const overMs = Math.max(0, -(spareMs ?? 0));
  return (
    <div className="outlook">
      <strong>
        {simulated ? (end === null ? 'Would not end' : 'Would end') : endWords(status, end)} {end && <Time at={end} />}
      </strong>
      <span className="quiet">
        {deadline === null ? (simulated ? 'From' : 'Started') : 'Deadline'} <Time at={deadline ?? startedAt} />
        {deadline === null && endedAt && ` · ${formatDuration(Date.parse(endedAt) - Date.parse(startedAt))}`}
        {deadline !== null && end === null && !simulated && <TimeLeft deadline={deadline} />}
        {spareMs !== undefined && spareMs >= 0 && !late && ` · ${roughly(spareMs)} to spare`}{' '}
        {(late || overMs > 0) && <Badge status="warning">{overMs > 0 ? `${roughly(overMs)} late` : 'Late'}</Badge>}
      </span>
      {waitsFor && !simulated && (
        <span className="quiet">
          Waits for <OtherJobLink job={waitsFor} />
        </span>
      )}
      {cycle.closesAt !== null && (
        <span className="quiet">
          Closes by itself <Time at={cycle.closesAt} /> unless mended
        </span>
      )}
    </div>
  );
}

function TimeLeft({ deadline }: { deadline: string }): ReactNode {
  const leftMs = Date.parse(deadline) - useNow();
  return leftMs > 0 && ` · ${roughly(leftMs)} left`;
}

function endWords(status: CycleView['status'], end: string | null): string {
  if (status === 'complete' || status === 'closed') return 'Ended';
  if (status === 'active') return end === null ? 'No expected end yet' : 'Expected to end';
  return end === null ? 'Waits for a person' : 'Ends at the earliest';
}

function roughly(ms: number): string {
  const unit = ms < 60_000 ? 1000 : 60_000;
  return formatDuration(Math.max(1, Math.round(ms / unit)) * unit);
}
