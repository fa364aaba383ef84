import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { isGroupMet, shownIn, type TriggerRow, triggerRows } from '../../../../src/contract/trigger-rows.ts';
import { useRead } from '../../lib/queries.ts';
import type { TriggerView, WorkloadAddress, WorkloadView } from '../../lib/types.ts';
import { workloadPath } from '../../lib/paths.ts';
import { Card } from '../../ui/page.tsx';
import { ShortList } from '../../ui/short-list.tsx';
import { StatusIcon } from '../../ui/status.tsx';
import { capital, sameName } from '../../lib/words.ts';

export function Triggers({ address, workload }: { address: WorkloadAddress; workload: WorkloadView }): ReactNode {
  const groups = (workload.triggers ?? []).map((triggers, index) => ({
    rows: triggerRows(triggers, workload.quorums?.[index]),
    isMet: isGroupMet(triggers, workload.quorums?.[index]),
  }));
  // Of very many, those that are still awaited must not be the ones that are folded away.
  const ordered = groups.toSorted((a, b) => Number(a.isMet) - Number(b.isMet));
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
              <ShortList items={group.rows}>
                {(row, index) => (
                  <Trigger
                    address={address}
                    row={row}
                    joint={row.depth > 0 ? '' : index > 0 ? 'OR' : place > 0 ? 'AND' : ''}
                  />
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
  row,
  joint,
}: {
  address: WorkloadAddress;
  row: TriggerRow<TriggerView>;
  joint: string;
}): ReactNode {
  const { expected, actual, state } = shownIn(row);
  const job = row.trigger?.kind === 'job' && row.trigger.table === null ? row.trigger.job : null;
  return (
    <div className="trigger">
      <span className={joint === 'OR' ? 'joint joint-or' : 'joint'}>{joint}</span>
      <StatusIcon status={state} />
      <span className={`inset-${row.depth}`}>
        {job === null ? capital(expected) : <Link href={workloadPath({ ...address, workload: job })}>{expected}</Link>}
      </span>
      <span className="quiet">{actual ?? (row.quorum ? '' : 'Nothing yet')}</span>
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
