import type { ReactNode } from 'react';
import type { WorkloadDetail, WorkloadView } from '../../lib/types.ts';
import { Card } from '../../ui/page.tsx';
import { ShortList } from '../../ui/short-list.tsx';

/** The sentence beside it gives the amounts. */
export function FetchBar({ fetching }: Pick<WorkloadView, 'fetching'>): ReactNode {
  if (!fetching || fetching.totalBytes === 0) return null;
  return <progress className="fetched" aria-label="Fetched" value={fetching.doneBytes} max={fetching.totalBytes} />;
}

/** Those that a run had to do without come first. */
export function Fetches({ run }: { run: WorkloadDetail['runs'][number] | undefined }): ReactNode {
  if (!run?.fetches.length) return null;
  const fetches = run.fetches.toSorted((a, b) => Number(a.system !== null) - Number(b.system !== null));
  return (
    <Card title={`Fetches of run ${run.number}`}>
      <ShortList className="fetches" first={8} items={fetches}>
        {({ job, file, to, system, run: source }) => (
          <span className="prose">
            <code>{file}</code>{' '}
            {system === null ? (
              `was not taken, as ${job} had not ended well`
            ) : (
              <>
                from run {source} of {job} on {system}, to <code>{to}</code>
              </>
            )}
          </span>
        )}
      </ShortList>
    </Card>
  );
}
