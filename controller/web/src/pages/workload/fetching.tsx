import type { ReactNode } from 'react';
import type { WorkloadView } from '../../lib/types.ts';

/** The sentence beside it gives the amounts. */
export function FetchBar({ fetching }: Pick<WorkloadView, 'fetching'>): ReactNode {
  if (!fetching || fetching.totalBytes === 0) return null;
  return <progress className="fetched" aria-label="Fetched" value={fetching.doneBytes} max={fetching.totalBytes} />;
}
