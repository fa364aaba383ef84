import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useRead } from '../../lib/queries.ts';
import type { TriggerView, WorkloadAddress, WorkloadView } from '../../lib/types.ts';
import { workloadPath } from '../../lib/paths.ts';
import { Card } from '../../ui/page.tsx';
import { ShortList } from '../../ui/short-list.tsx';
import { StatusIcon } from '../../ui/status.tsx';
import { capital, sameName } from '../../lib/words.ts';

export function Triggers({ address, workload }: { address: WorkloadAddress; workload: WorkloadView }): ReactNode {
  const groups = workload.triggers ?? [];
  // Of very many, those that are still awaited must not be the ones that are folded away.
  const isMet = (group: TriggerView[]): number => Number(group.some(({ state }) => state === 'met'));
  const ordered = groups.toSorted((a, b) => isMet(a) - isMet(b));
  return (
    <Card title="Triggers">
      {groups.length === 0 ? (
        <p className="card-body quiet">None: it starts with its cycle.</p>
      ) : (
        <>
          <div className="trigger heads" aria-hidden>
            <span>Expected</span>
            <span>Actual</span>
          </div>
          <ShortList className="entries groups" items={ordered}>
            {(group, place) => (
              <ShortList items={group}>
                {(trigger, index) => (
                  <Trigger address={address} trigger={trigger} joint={index > 0 ? 'OR' : place > 0 ? 'AND' : ''} />
                )}
              </ShortList>
            )}
          </ShortList>
        </>
      )}
    </Card>
  );
}

function Trigger({
  address,
  trigger,
  joint,
}: {
  address: WorkloadAddress;
  trigger: TriggerView;
  joint: string;
}): ReactNode {
  const { kind, table, job, expected, actual, state } = trigger;
  const inside = kind === 'job' && table === null && job !== null;
  return (
    <div className="trigger">
      <span className={joint === 'OR' ? 'joint joint-or' : 'joint'}>{joint}</span>
      <StatusIcon status={state} />
      <span>
        {inside ? <Link href={workloadPath({ ...address, workload: job })}>{expected}</Link> : capital(expected)}
      </span>
      <span className="quiet">{actual ?? 'Nothing yet'}</span>
    </div>
  );
}

export function Successors({ address }: { address: WorkloadAddress }): ReactNode {
  const relatives = useRead('successors', address).data?.relatives ?? [];
  if (relatives.length === 0) return null;
  return (
    <Card title="What waits for it">
      <ShortList className="entries noted" items={relatives} first={10}>
        {({ table, workload, status, expected }) => (
          <>
            <StatusIcon status={status ?? 'waiting'} />
            <span>
              {workload !== null && sameName(table, address.table) ? (
                <Link href={workloadPath({ ...address, workload })}>{workload}</Link>
              ) : (
                `${table} / ${workload}`
              )}
              <small className="quiet">when {expected}</small>
            </span>
          </>
        )}
      </ShortList>
    </Card>
  );
}
