import type { ReactNode } from 'react';
import { ActionButton } from '../../actions/buttons.tsx';
import { takeBack } from '../../actions/on-changes.ts';
import type { WorkloadAddress, WorkloadDetail } from '../../lib/types.ts';
import { CHANGE_COLUMNS } from '../../ui/change-columns.tsx';
import { Grid } from '../../ui/grid.tsx';
import { Card } from '../../ui/page.tsx';

const TITLE = 'Changed in this cycle';

export function Changes({ address, detail }: { address: WorkloadAddress; detail: WorkloadDetail }): ReactNode {
  const { changes } = detail.workload;
  const canTakeBack = detail.actions.includes('alter') && changes.some(({ key }) => key !== 'flag');
  return (
    changes.length > 0 && (
      <Card title={TITLE} tools={canTakeBack && <ActionButton action={takeBack(address)} />}>
        <Grid label={TITLE} rows={changes} columns={CHANGE_COLUMNS} />
      </Card>
    )
  );
}
