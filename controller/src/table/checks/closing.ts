import { sameName } from '@estafet/shared/names';
import { formatDuration } from '@estafet/shared/time/durations';
import type { Draft } from './workload-index.ts';

export function checkClosing(draft: Draft): void {
  const { closeAfterMs } = draft.table;
  if (closeAfterMs === undefined) return;
  checkWaitsForPerson(draft, closeAfterMs);
  checkWaitsForPrevious(draft);
}

/** A cycle that waits for a person counts as stuck, also where the table means it to wait. */
function checkWaitsForPerson({ table, document }: Draft, closeAfterMs: number): void {
  const awaited = table.workloads.find(
    ({ flag, recover }) => flag === 'hold' || recover?.some(({ confirm }) => confirm),
  );
  if (!awaited) return;
  const wait = awaited.flag === 'hold' ? 'is held' : 'waits for its retry to be confirmed';
  const cause = `A cycle is stuck while ${awaited.name} ${wait}, and so closes after ${formatDuration(closeAfterMs)}.`;
  document.warning(
    ['closeAfter'],
    'closes-while-waiting',
    `${cause}\nMake sure that this leaves a person enough time.`,
  );
}

function checkWaitsForPrevious({ table, document }: Draft): void {
  const waiter = table.workloads.find(({ after }) =>
    after.flat().some((on) => on.kind === 'job' && on.match === 'previous' && sameName(on.table ?? '', table.name)),
  );
  if (!waiter) return;
  const cause = `${waiter.name} waits for the previous cycle, and may go on waiting after "closeAfter" has closed that.`;
  document.warning(['closeAfter'], 'closes-previous', `${cause}\nTo go on then, backfill that date or use "force".`);
}
