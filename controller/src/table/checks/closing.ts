import { formatDuration } from '@estafet/shared/time/durations';
import type { Draft } from './workload-index.ts';

/** A cycle that waits for a person counts as stuck, also where the table means it to wait. */
export function checkClosing({ table, document }: Draft): void {
  if (table.closeAfterMs === undefined) return;
  const awaited = table.workloads.find(
    ({ flag, recover }) => flag === 'hold' || recover?.some(({ confirm }) => confirm),
  );
  if (!awaited) return;
  const wait = awaited.flag === 'hold' ? 'is held' : 'waits for its retry to be confirmed';
  const cause = `A cycle is stuck while ${awaited.name} ${wait}, and so closes after ${formatDuration(table.closeAfterMs)}.`;
  document.warning(
    ['closeAfter'],
    'closes-while-waiting',
    `${cause}\nMake sure that this leaves a person enough time.`,
  );
}
