// How a simulated cycle would go: its end, its deadlines, what would stay undone, and its alerts.
import type { ReactNode } from 'react';
import { formatDuration } from '@estafet/shared/time/durations';
import type { Simulation } from '../../lib/types.ts';
import { Outlook, Progress } from '../cycle/progress.tsx';
import { Card } from '../../ui/page.tsx';
import { ShortList } from '../../ui/short-list.tsx';
import { Badge, StatusIcon, toneOf, wordFor } from '../../ui/status.tsx';
import { Time } from '../../ui/time.tsx';
import { capital, count } from '../../lib/words.ts';

type Workload = Simulation['workloads'][number];

const NOT_RUN: Workload['status'][] = ['skipped', 'avoided', 'deleted'];

export function Outcome({ simulation, plain }: { simulation: Simulation; plain?: Simulation }): ReactNode {
  const { status, endedAt, workloads, lateWorkloads, notes } = simulation;
  const laterMs = endedAt && plain?.endedAt ? Date.parse(endedAt) - Date.parse(plain.endedAt) : 0;
  const isTrouble = (standing: Workload['status']): boolean => ['bad', 'warn'].includes(toneOf(standing));
  const troubled = workloads.filter((workload) => isTrouble(workload.status));
  const undone = [...troubled, ...workloads.filter((workload) => workload.status === 'waiting')];
  return (
    <Card
      title="How it would go"
      tools={
        <div className="row">
          {laterMs !== 0 && `${formatDuration(Math.abs(laterMs))} ${laterMs > 0 ? 'later' : 'sooner'} than without`}
          {lateWorkloads > 0 && <Badge status="warning">{count(lateWorkloads, 'workload')} late</Badge>}
          <Badge status={status}>{status === 'active' ? 'Waits for ever' : undefined}</Badge>
        </div>
      }
    >
      <div className="standing">
        <Progress cycle={simulation} />
        <Outlook cycle={simulation} simulated />
      </div>
      {undone.length > 0 && (
        <ShortList className="entries noted" items={undone} first={4}>
          {({ name, status, reason }) => (
            <>
              <StatusIcon status={status} />
              <span>
                <strong>{name}</strong> <span className="quiet">{reason?.replace(/^It /, '')}</span>
              </span>
            </>
          )}
        </ShortList>
      )}
      <p className="card-foot quiet">{['Nothing was run.', ...notes.map(capital)].join(' ')}</p>
    </Card>
  );
}

/** Those that would be missed come first. */
export function Deadlines({ workloads }: Simulation): ReactNode {
  const isKept = ({ status, late, handled }: Workload): boolean =>
    !late && (handled || status === 'ok' || status === 'bypassed');
  const due = workloads
    .filter(({ deadline, status }) => deadline !== null && !NOT_RUN.includes(status))
    .sort((a, b) => Number(isKept(a)) - Number(isKept(b)));
  if (due.length === 0) return null;
  return (
    <Card title="Deadlines of workloads">
      <ShortList className="entries noted" items={due} first={4}>
        {(workload) => (
          <>
            <StatusIcon status={isKept(workload) ? 'met' : 'warning'} />
            <span>
              <strong>{workload.name}</strong> would {isKept(workload) ? 'keep' : 'miss'} its deadline of{' '}
              <Time at={workload.deadline} />
              {!isKept(workload) && !workload.late && ', unless somebody acts'}
              <small className="quiet">
                {workload.status === 'ok' ? (
                  <>
                    It would end <Time at={workload.endedAt} />
                  </>
                ) : (
                  wordFor(workload.status)
                )}
              </small>
            </span>
          </>
        )}
      </ShortList>
    </Card>
  );
}

export function Alerts({ alerts }: Simulation): ReactNode {
  if (alerts.length === 0) return null;
  return (
    <Card title="Alerts that it would raise">
      <ShortList className="entries noted" items={alerts} first={4}>
        {({ kind, at, text }) => (
          <>
            <StatusIcon status="warning" />
            <span>
              <strong>{wordFor(kind)}</strong> <Time at={at} />
              {/* A command that an alert ends with would be about a real cycle. */}
              <small className="quiet">{text.replace(/ [A-Z][^.:]*: estafet .*$/, '')}</small>
            </span>
          </>
        )}
      </ShortList>
    </Card>
  );
}
